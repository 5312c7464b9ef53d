//! Whether to write colours.

use crsn::Context;

/// When `tm-color` and `log` write colours.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColorChoice {
    /// To a terminal, unless the variable `NO_COLOR` has a value.
    #[default]
    Auto,
    /// To any stream.
    Always,
    /// To none.
    Never,
}

impl ColorChoice {
    /// Whether a stream gets colours.
    pub fn applies(self, is_terminal: bool) -> bool {
        match self {
            Self::Auto => {
                is_terminal && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
            }
            Self::Always => true,
            Self::Never => false,
        }
    }
}

/// Sets when a machine writes colours.
pub fn set_color(context: &mut Context, choice: ColorChoice) {
    *context.state() = choice;
}
