//! The cells of an Arrow array as text. An empty cell has none.

use polars::prelude::pf16;
use polars_arrow::array::{
    Array, BinaryViewArray, BooleanArray, FixedSizeBinaryArray, NullArray, PrimitiveArray,
    Utf8ViewArray,
};
use polars_arrow::datatypes::{ArrowDataType, TimeUnit};
use polars_arrow::types::NativeType;

pub type Texts<'a> = Box<dyn Iterator<Item = String> + 'a>;

const NANOSECONDS_IN_DAY: i128 = 86_400_000_000_000;

fn nanoseconds(tick: TimeUnit) -> i128 {
    match tick {
        TimeUnit::Nanosecond => 1,
        TimeUnit::Microsecond => 1000,
        TimeUnit::Millisecond => 1_000_000,
        TimeUnit::Second => 1_000_000_000,
    }
}

/// A whole number in a column of this type. Times are written as ISO 8601 has them, and durations
/// in seconds.
fn of_whole(kind: &ArrowDataType, whole: i128) -> String {
    use ArrowDataType as Type;
    let moment = |tick| jiff::Timestamp::from_nanosecond(whole * tick);
    let text = match *kind {
        Type::Date32 => moment(NANOSECONDS_IN_DAY).map(|at| at.to_string()),
        Type::Date64 => moment(nanoseconds(TimeUnit::Millisecond)).map(|at| at.to_string()),
        Type::Timestamp(tick, _) => moment(nanoseconds(tick)).map(|at| at.to_string()),
        Type::Time32(tick) | Type::Time64(tick) => {
            moment(nanoseconds(tick)).map(|at| at.strftime("%T").to_string())
        }
        Type::Duration(tick) => Ok(format!("{} s", (whole * nanoseconds(tick)) as f64 / 1e9)),
        _ => Ok(whole.to_string()),
    };
    text.unwrap_or("?".to_owned())
}

fn of_bytes(bytes: &[u8]) -> String {
    str::from_utf8(bytes)
        .map_or("a binary", str::trim)
        .to_owned()
}

fn written<'a, T>(
    cells: impl Iterator<Item = Option<T>> + 'a,
    text: impl Fn(T) -> String + 'a,
) -> Texts<'a> {
    Box::new(cells.map(move |cell| cell.map(&text).unwrap_or_default()))
}

fn wholes<T: NativeType + Into<i128>>(array: &dyn Array) -> Option<Texts<'_>> {
    let cells = array.as_any().downcast_ref::<PrimitiveArray<T>>()?.iter();
    Some(written(cells, |&x| of_whole(array.dtype(), x.into())))
}

fn reals<T: NativeType + Into<f64>>(array: &dyn Array) -> Option<Texts<'_>> {
    let cells = array.as_any().downcast_ref::<PrimitiveArray<T>>()?.iter();
    Some(written(cells, |&x| x.into().to_string()))
}

/// `None` for a type that has no text.
pub fn texts(array: &dyn Array) -> Option<Texts<'_>> {
    let any = array.as_any();
    if let Some(words) = any.downcast_ref::<Utf8ViewArray>() {
        Some(written(words.iter(), |text| text.trim().to_owned()))
    } else if let Some(bytes) = any.downcast_ref::<BinaryViewArray>() {
        Some(written(bytes.iter(), of_bytes))
    } else if let Some(bytes) = any.downcast_ref::<FixedSizeBinaryArray>() {
        Some(written(bytes.iter(), of_bytes))
    } else if let Some(flags) = any.downcast_ref::<BooleanArray>() {
        Some(written(flags.iter(), |flag| flag.to_string()))
    } else if any.is::<NullArray>() {
        Some(Box::new(std::iter::repeat_n(String::new(), array.len())))
    } else {
        let kinds = [
            reals::<f64>,
            reals::<f32>,
            reals::<pf16>,
            wholes::<i128>,
            wholes::<i64>,
            wholes::<i32>,
            wholes::<i16>,
            wholes::<i8>,
            wholes::<u64>,
            wholes::<u32>,
            wholes::<u16>,
            wholes::<u8>,
        ];
        kinds.iter().find_map(|kind| kind(array))
    }
}
