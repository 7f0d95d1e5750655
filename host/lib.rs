//! The bit-exact software model of reedbed's Verilog decoder for Reed-Muller codes.
//!
//! Use it to predict what the hardware will output. Simulation, boards, error rates and
//! synthesis belong to the `reedbed` command.
//!
//! ```
//! use reedbed::{Arithmetic, Code, Model, Quant, Word};
//!
//! let code = Code::new(7, 2)?;
//! let quant = Quant::default();
//! let message: Word = (0..code.k()).map(|index| index % 3 == 0).collect();
//! let sent = code.encode(message);
//!
//! // A 0 is sent as +1. One sample in seven arrives weak, and with the wrong sign.
//! let llrs: Vec<i8> = (0..code.n())
//!     .map(|z| if sent.bit(z) { -1.0 } else { 1.0 } * if z % 7 == 0 { -0.5 } else { 1.5 })
//!     .map(|llr| quant.quantise(llr))
//!     .collect();
//!
//! let mut model = Model::new(Arithmetic::ipa(code, quant, 2)?);
//! let decoded = model.decode(&llrs)?;
//! assert_eq!(decoded, [sent]);
//! assert_eq!(code.message(decoded[0]), message);
//! # Ok::<(), reedbed::Error>(())
//! ```

// What is decoded, and how.
mod code;
mod design;
mod verilog;

// Frame sources.
mod channel;
mod input;

// Targets, and what stands behind them.
mod link;
mod model;
mod sim;
mod software;
mod target;
mod transport;

// Checking, counting and building.
mod bench;
mod fer;
mod regress;
mod synth;

// Reports and commands.
mod cli;
mod report;

mod error;
mod system;
#[cfg(test)]
mod testing;

#[doc(hidden)]
pub use cli::run as run_command_line;
pub use code::{Code, Word};
pub use design::{Arithmetic, Quant, Schedule};
pub use error::Error;
pub use model::Model;

/// The conversions with which serde stores a type as the text that users write.
macro_rules! serde_as_text {
    ($type:ty) => {
        impl From<$type> for String {
            fn from(value: $type) -> Self {
                value.to_string()
            }
        }

        impl TryFrom<String> for $type {
            type Error = $crate::Error;

            fn try_from(text: String) -> std::result::Result<Self, Self::Error> {
                text.parse()
            }
        }
    };
}

use serde_as_text;
