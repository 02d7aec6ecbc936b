//! Scales with their ticks, and the frame around a plot.

use super::canvas::{Anchor, BLACK, Canvas, FAINT, Font, GREY, Pen, Point};
use super::numerals::typeset;
use super::paper::Paper;
use super::spec::{AxisSpec, Reference};
use crate::number::round_to;

/// The least and greatest of the finite values.
pub fn extent(values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    values
        .filter(|x| x.is_finite())
        .map(|x| (x, x))
        .reduce(|(low, high), (x, _)| (low.min(x), high.max(x)))
}

pub struct Scale {
    /// The ends; their logarithms on a log scale, and their heights on probability paper.
    low: f64,
    high: f64,
    logarithmic: bool,
    paper: Option<Paper>,
    pub ticks: Vec<(f64, String)>,
}

impl Scale {
    /// A scale over `values`, with at most about `most_ticks`. A `padded` one leaves some room at its ends.
    pub fn fit(
        values: impl Iterator<Item = f64>,
        spec: &AxisSpec,
        most_ticks: usize,
        padded: bool,
    ) -> Self {
        let place = |x: f64| {
            if spec.logarithmic {
                libm::log10(x)
            } else {
                x.clamp(-1e300, 1e300)
            }
        };
        let mut whole = true;
        let data = extent(
            values
                .filter(|x| x.is_finite())
                .inspect(|x| whole &= x.fract() == 0.0)
                .map(place),
        );
        let (mut low, mut high) = spec
            .range
            .map(|(low, high)| (place(low), place(high)))
            .or(data)
            .unwrap_or((0.0, 1.0));
        if high - low <= 1e-12 * high.abs() + 1e-300 {
            let half = if low.abs() < 1e-290 || spec.logarithmic {
                1.0
            } else {
                0.1 * low.abs()
            };
            (low, high) = (low - half, high + half);
        } else if padded && spec.range.is_none() {
            let pad = 0.04 * (high - low);
            let from_zero = !spec.logarithmic && low >= 0.0 && low < 0.2 * high;
            (low, high) = (if from_zero { 0.0 } else { low - pad }, high + pad);
        }
        let ticks = match spec.logarithmic {
            true if high - low >= 0.7 => log_ticks(low, high, most_ticks),
            true => linear_ticks(libm::exp10(low), libm::exp10(high), most_ticks, false),
            false => linear_ticks(low, high, most_ticks, whole && high - low >= 2.0),
        };
        Self {
            low,
            high,
            logarithmic: spec.logarithmic,
            paper: None,
            ticks,
        }
    }

    /// Gives a log scale of about a decade, which has room for two or three ticks of its own, those of a linear one.
    pub fn with_enough_ticks(self, most_ticks: usize) -> Self {
        if !self.logarithmic || self.ticks.len() > 3 || self.high - self.low > 1.0 {
            return self;
        }
        Self {
            ticks: linear_ticks(
                libm::exp10(self.low),
                libm::exp10(self.high),
                most_ticks,
                false,
            ),
            ..self
        }
    }

    /// A scale of `shares` on probability paper, with its ticks in percent.
    pub fn on_paper(
        paper: Paper,
        shares: impl Iterator<Item = f64>,
        spec: &AxisSpec,
        most_ticks: usize,
    ) -> Self {
        let (low, high) = extent(shares.map(|share| paper.place(share))).unwrap_or((0.0, 1.0));
        let pad = (0.1 * (high - low)).max(if paper == Paper::Exponential {
            0.1 * high
        } else {
            0.4
        });
        let padded = (
            if paper == Paper::Exponential {
                0.0
            } else {
                low - pad
            },
            high + pad,
        );
        let (low, high) = spec
            .range
            .map_or(padded, |(low, high)| (paper.place(low), paper.place(high)));
        Self {
            low,
            high,
            logarithmic: false,
            paper: Some(paper),
            ticks: paper.ticks(low, high, most_ticks),
        }
    }

    /// From 0 at the low end to 1 at the high end; not finite where the scale has no place for `x`.
    pub fn share(&self, x: f64) -> f64 {
        let place = self
            .paper
            .map_or(if self.logarithmic { libm::log10(x) } else { x }, |paper| {
                paper.place(x)
            });
        (place - self.low) / (self.high - self.low)
    }
}

fn linear_ticks(low: f64, high: f64, most: usize, whole: bool) -> Vec<(f64, String)> {
    let rough = ((high - low) / most as f64).max(f64::from(whole));
    let power = libm::floor(libm::log10(rough));
    let factor = [1.0, 2.0, 5.0]
        .into_iter()
        .find(|factor| factor * libm::exp10(power) >= rough * (1.0 - 1e-9));
    let (step, power) = factor.map_or((libm::exp10(power + 1.0), power + 1.0), |factor| {
        (factor * libm::exp10(power), power)
    });
    let size = low.abs().max(high.abs());
    let tick = |index: i64| {
        let x = round_to(index as f64 * step, 14);
        let plain = (1e-3..1e6).contains(&size);
        let text = if plain {
            format!("{x:.*}", (-power).max(0.0) as usize)
        } else {
            format!("{x:e}")
        };
        (
            x,
            if x == 0.0 {
                "0".to_owned()
            } else if text.starts_with("1e") {
                format!("1×{}", typeset(&text))
            } else {
                typeset(&text)
            },
        )
    };
    ((low / step - 1e-9).ceil() as i64..=(high / step + 1e-9).floor() as i64)
        .take(50)
        .map(tick)
        .collect()
}

fn log_ticks(low: f64, high: f64, most: usize) -> Vec<(f64, String)> {
    let stride = ((high - low) / most as f64).ceil().max(1.0) as i32;
    let factors: &[u8] = if high - low <= 2.1 { &[1, 2, 5] } else { &[1] };
    let plain = low > -3.4 && high < 4.4;
    let mut ticks = Vec::new();
    for power in (low.floor() as i32..=high.ceil() as i32).filter(|power| power % stride == 0) {
        for text in factors.iter().map(|factor| format!("{factor}e{power}")) {
            let x: f64 = text.parse().unwrap_or(1.0);
            if (low - 1e-9..=high + 1e-9).contains(&libm::log10(x)) {
                ticks.push((x, if plain { x.to_string() } else { typeset(&text) }));
            }
        }
    }
    ticks
}

/// The rectangle that holds the data, with room around it for ticks and labels.
#[derive(Clone, Copy)]
pub struct Frame {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

/// Labels along an axis, each at its share of the length.
pub type Marks = Vec<(f64, String)>;

impl Scale {
    pub fn marks(&self) -> Marks {
        self.ticks
            .iter()
            .map(|(x, text)| (self.share(*x), text.clone()))
            .collect()
    }
}

impl Frame {
    /// Draws the axes around an area of `size`, with grid lines along those asked for. Returns the whole size too.
    pub fn draw(
        canvas: &mut Canvas,
        size: Point,
        marks: [&Marks; 2],
        labels: [&str; 2],
        grid: [bool; 2],
    ) -> (Self, Point) {
        let label_room = |label: &str| if label.is_empty() { 0.0 } else { 20.0 };
        let left =
            label_room(labels[1]) + Font::BODY.widest(marks[1].iter().map(|mark| &mark.1)) + 8.0;
        let frame = Self {
            left,
            top: 7.0,
            width: size.0,
            height: size.1,
        };
        let (axis, faint) = (Pen::solid(BLACK, 0.9), Pen::solid(FAINT, 0.7));
        // Where the labels would touch, only every second or third is printed.
        let needed = Font::BODY.widest(marks[0].iter().map(|mark| &mark.1)) + 6.0;
        let gap = marks[0]
            .windows(2)
            .map(|pair| (pair[1].0 - pair[0].0) * size.0)
            .fold(f64::INFINITY, f64::min);
        let mut right = frame.left + frame.width + 6.0;
        for (index, (share, text)) in marks[0].iter().enumerate() {
            let (x, y) = frame.at((*share, 0.0));
            if grid[0] {
                canvas.line(&[(x, frame.top), (x, y)], faint);
            }
            canvas.line(&[(x, y), (x, y + 4.0)], axis);
            if index % ((needed / gap).ceil() as usize).max(1) == 0 {
                canvas.text((x, y + 13.0), text, Font::BODY, Anchor::Middle);
                right = right.max(x + Font::BODY.width(text) / 2.0);
            }
        }
        for (share, text) in marks[1] {
            let (x, y) = frame.at((0.0, *share));
            if grid[1] {
                canvas.line(&[(x, y), (x + frame.width, y)], faint);
            }
            canvas.line(&[(x - 4.0, y), (x, y)], axis);
            canvas.text((x - 7.0, y), text, Font::BODY, Anchor::End);
        }
        canvas.line(
            &[
                frame.at((0.0, 1.0)),
                frame.at((0.0, 0.0)),
                frame.at((1.0, 0.0)),
            ],
            axis,
        );
        let bottom = frame.top + frame.height + 21.0;
        let fitted = |label: &str, room: f64| Font {
            size: Font::LABEL.size * (room / Font::LABEL.width(label)).clamp(0.6, 1.0),
            ..Font::LABEL
        };
        canvas.text(
            (frame.at((0.5, 0.0)).0, bottom + 11.0),
            labels[0],
            fitted(labels[0], size.0 + 12.0),
            Anchor::Middle,
        );
        canvas.text(
            (6.0, frame.at((0.0, 0.5)).1),
            labels[1],
            fitted(labels[1], size.1 + 20.0),
            Anchor::Upright,
        );
        (frame, (right, bottom + label_room(labels[0])))
    }

    /// The position of a point given as shares of the width and, from below, of the height.
    pub fn at(self, (x, y): Point) -> Point {
        (
            self.left + x * self.width,
            self.top + (1.0 - y) * self.height,
        )
    }

    /// Draws a reference line at `share` of its axis, and returns its entry for the legend.
    pub fn reference(
        self,
        canvas: &mut Canvas,
        line: &Reference,
        vertical: bool,
        share: f64,
        index: usize,
    ) -> super::legend::Entry {
        let pen = Pen {
            colour: GREY,
            width: 0.9,
            dashes: [&[3, 3][..], &[1, 2], &[9, 3]][index % 3],
        };
        if (0.0..=1.0).contains(&share) {
            let ends = if vertical {
                [(share, 0.0), (share, 1.0)]
            } else {
                [(0.0, share), (1.0, share)]
            };
            canvas.line(&ends.map(|end| self.at(end)), pen);
        }
        super::legend::Entry {
            name: line.label.clone().unwrap_or_default(),
            pen: Some(pen),
            ..Default::default()
        }
    }
}
