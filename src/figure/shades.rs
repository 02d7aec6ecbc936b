//! The colours of all that is not data.

use plotters::style::RGBColor;

pub const BLACK: RGBColor = RGBColor(0x1a, 0x1a, 0x1a);
pub const GREY: RGBColor = RGBColor(0x66, 0x66, 0x66);
pub const FAINT: RGBColor = RGBColor(0xe6, 0xe6, 0xe6);
pub const WHITE: RGBColor = RGBColor(0xff, 0xff, 0xff);
