//! The first run, drawn channel by channel.

use super::run::{Condition, Happening, Run, State};
use super::settings::Settings;
use crate::error::Result;
use crate::expr::Value;
use crate::math::random::Random;
use crate::model::drawing::Drawing;

fn label(condition: Condition) -> &'static str {
    match condition {
        Condition::Clean => "clean",
        Condition::Compromised => "compromised",
        Condition::Cleansing => "cleansing",
        Condition::Patching => "patching",
    }
}

pub fn draw(settings: &Settings, time: f64, seed: u64) -> Result<Value> {
    let mut state = State::new(settings);
    let mut random = Random::new(seed, 0);
    let mut histories: Vec<Vec<(f64, Happening)>> = vec![Vec::new(); settings.channels()];
    let mut note = |channel: usize, moment: f64, happening: Happening| {
        histories[channel].push((moment, happening));
    };
    Run::new(settings, &mut state, &mut random).advance(time, &mut note);

    let mut drawing = Drawing::default();
    for (channel, history) in histories.into_iter().enumerate() {
        let lane = format!("channel {}", channel + 1);
        let mut condition = Condition::Clean;
        let mut since = 0.0;
        for (moment, happening) in history {
            match happening {
                Happening::Attack => drawing.span(&lane, moment, moment, "attack")?,
                Happening::Release => drawing.span(&lane, moment, moment, "patch released")?,
                Happening::Is(next) if next == condition => {}
                Happening::Is(next) => {
                    if since < moment {
                        drawing.span(&lane, since, moment, label(condition))?;
                    }
                    condition = next;
                    since = moment;
                }
            }
        }
        if since < time {
            drawing.span(&lane, since, time, label(condition))?;
        }
    }
    Ok(drawing.finish())
}
