//! How a model declares its parameters and measures. Validation, help, the schema and the docs all
//! come from here.

use super::Parameter;
use std::borrow::Cow;

pub struct Declaration {
    pub name: &'static str,
    pub summary: &'static str,
    /// The model's own, from [`parameters!`].
    pub parameters: &'static [Parameter],
    /// Further groups, which shared code reads: that of simulations, say.
    pub groups: &'static [&'static [Parameter]],
    /// From [`measures!`].
    pub measures: &'static [Measure],
    /// A commented manifest that runs as it is.
    pub example: &'static str,
}

impl Declaration {
    pub fn parameters(&self) -> impl Iterator<Item = &'static Parameter> + use<> {
        self.parameters
            .iter()
            .chain(self.groups.iter().copied().flatten())
    }
}

/// The example calls it `example`, followed by this ending.
pub struct Companion {
    pub ending: &'static str,
    pub content: &'static str,
}

pub struct Measure {
    pub name: Cow<'static, str>,
    pub output: Output,
    pub help: &'static str,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Output {
    Single,
    Count,
    /// A row for each record, with these fields.
    Records(&'static [&'static str]),
}

pub const fn measure(name: &'static str, help: &'static str) -> Measure {
    Measure {
        name: Cow::Borrowed(name),
        output: Output::Single,
        help,
    }
}

pub const fn count(name: &'static str, help: &'static str) -> Measure {
    Measure {
        name: Cow::Borrowed(name),
        output: Output::Count,
        help,
    }
}

pub const fn records(
    name: &'static str,
    fields: &'static [&'static str],
    help: &'static str,
) -> Measure {
    Measure {
        name: Cow::Borrowed(name),
        output: Output::Records(fields),
        help,
    }
}
