//! A model declares its parameters, measures and choices as enums. Their names are then resolved
//! once, when a manifest is compiled, and a point is read by position.

/// Which parameter a model reads.
#[derive(Clone, Copy)]
pub enum ParameterId {
    /// By its position among the model's own.
    Own(usize),
    Common(Common),
}

/// The parameters that shared code reads, wherever a model has declared them. They are found by
/// their names, which a model must not use for anything else.
#[derive(Clone, Copy)]
pub enum Common {
    Time,
    Method,
    Runs,
    Precision,
    MaxRuns,
    Tolerance,
    MaxStates,
    MaxNodes,
    MaxCutSets,
}

impl Common {
    /// In the order of the variants.
    pub const NAMES: [&str; 9] = [
        "time",
        "method",
        "runs",
        "precision",
        "max_runs",
        "tolerance",
        "max_states",
        "max_nodes",
        "max_cut_sets",
    ];
}

impl From<Common> for ParameterId {
    fn from(common: Common) -> Self {
        Self::Common(common)
    }
}

/// An enum from [`choices!`].
pub trait Choices: Copy + 'static {
    const ALL: &[Self];
}

/// An enum with a variant for each parameter, and `DECLARED` for the declaration.
macro_rules! parameters {
    (
        $(#[$doc:meta])*
        $visibility:vis enum $name:ident { $($variant:ident = $declared:expr,)* }
    ) => {
        $(#[$doc])*
        #[derive(Clone, Copy)]
        #[allow(dead_code, reason = "some parameters are read by shared code alone")]
        $visibility enum $name { $($variant),* }

        impl $name {
            $visibility const DECLARED: &[$crate::model::Parameter] = &[$($declared),*];
        }

        impl From<$name> for $crate::model::ParameterId {
            fn from(parameter: $name) -> Self {
                Self::Own(parameter as usize)
            }
        }
    };
}

/// An enum with a variant for each measure, `DECLARED` for the declaration, and `ALL` to find a
/// variant by its number.
macro_rules! measures {
    (
        $(#[$doc:meta])*
        $visibility:vis enum $name:ident { $($variant:ident = $declared:expr,)* }
    ) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq)]
        $visibility enum $name { $($variant),* }

        impl $name {
            $visibility const DECLARED: &[$crate::model::Measure] = &[$($declared),*];
            $visibility const ALL: &[Self] = &[$(Self::$variant),*];
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str(&Self::DECLARED[*self as usize].name)
            }
        }
    };
}

/// An enum with a variant for each word that a parameter can be, and `KIND` for that parameter.
macro_rules! choices {
    (
        $(#[$doc:meta])*
        $visibility:vis enum $name:ident { $($variant:ident = $word:literal,)* }
    ) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq)]
        $visibility enum $name { $($variant),* }

        impl $name {
            $visibility const KIND: $crate::model::Kind =
                $crate::model::Kind::Choice(&[$($word),*]);
        }

        impl $crate::model::Choices for $name {
            const ALL: &[Self] = &[$(Self::$variant),*];
        }
    };
}

pub(crate) use {choices, measures, parameters};
