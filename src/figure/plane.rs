//! Points, sizes and rectangles.

/// `(x, y)`, to the right of and below the top left corner.
pub type Point = (f64, f64);

#[derive(Clone, Copy, Default)]
pub struct Size {
    pub width: f64,
    pub height: f64,
}

/// A rectangle, by its top left corner and its bottom right one.
#[derive(Clone, Copy)]
pub struct Bounds(pub [Point; 2]);

impl Bounds {
    pub fn around((x, y): Point, size: Size) -> Self {
        let (dx, dy) = (size.width / 2.0, size.height / 2.0);
        Self([(x - dx, y - dy), (x + dx, y + dy)])
    }

    pub fn widened(self, margin: f64) -> Self {
        let Self([(left, top), (right, bottom)]) = self;
        Self([
            (left - margin, top - margin),
            (right + margin, bottom + margin),
        ])
    }

    pub fn holds(self, (x, y): Point) -> bool {
        let Self([(left, top), (right, bottom)]) = self;
        (left..=right).contains(&x) && (top..=bottom).contains(&y)
    }

    pub fn overlaps(self, other: Self) -> bool {
        let Self([(left, top), (right, bottom)]) = self;
        let Self([(other_left, other_top), (other_right, other_bottom)]) = other;
        left < other_right && other_left < right && top < other_bottom && other_top < bottom
    }
}

pub fn corners((left, top): Point, (right, bottom): Point) -> [Point; 4] {
    [(left, top), (right, top), (right, bottom), (left, bottom)]
}

/// Points along `course`, at most `step` apart.
pub fn sampled(course: &[Point], step: f64) -> impl Iterator<Item = Point> {
    let stretch = move |pair: &[Point]| {
        let ((ax, ay), (bx, by)) = (pair[0], pair[1]);
        let parts = (distance(pair[0], pair[1]) / step).ceil();
        (0..parts as u32).map(move |part| {
            let share = f64::from(part) / parts;
            (ax + share * (bx - ax), ay + share * (by - ay))
        })
    };
    course
        .windows(2)
        .flat_map(stretch)
        .chain(course.last().copied())
}

pub fn distance((ax, ay): Point, (bx, by): Point) -> f64 {
    ((ax - bx) * (ax - bx) + (ay - by) * (ay - by)).sqrt()
}
