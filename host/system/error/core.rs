//! The ways in which a core can break the rules of docs/core.md.
#![allow(missing_docs, reason = "each variant's message says what it is")]

use serde::{Deserialize, Serialize};

/// A breach of a core's rules, as seen at its ports.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error, Serialize, Deserialize)]
#[non_exhaustive]
pub enum CoreFault {
    #[error("the core is stuck: no handshake for {cycles} cycles")]
    Stuck { cycles: u64 },
    #[error(
        "the core is stuck: no handshake for {cycles} cycles, against a consumer that waits for \
         out_valid_o before it raises out_ready_i"
    )]
    WaitsForReady { cycles: u64 },
    #[error(
        "the core is stuck: the board answers when asked who it is, but returns no frames. \
         (A slow simulated board may only need a longer --link-timeout.)"
    )]
    StuckOnBoard,
    #[error("the core gave a word when none was due")]
    StrayWord,
    #[error("the core gave a soft output when none was due")]
    StraySoft,
    #[error("the core changed or withdrew a word that was waiting")]
    UnstableWord,
    #[error("the core gave a word before all its iterations had run")]
    MissingSoft,
    #[error("{output} depends on {input} within a cycle")]
    Combinational { output: String, input: String },
    #[error("{output} changes on the falling edge of clk_i")]
    FallingEdge { output: String },
    #[error("{output} changes with rst_i between clock edges, and reset must be synchronous")]
    AsynchronousReset { output: String },
    #[error("in_ready_o is high during reset, so a frame would be taken and lost")]
    ReadyInReset,
    #[error(
        "the core took its frame in cycle {actual}, and its documented timing says {documented}"
    )]
    Rate { actual: u64, documented: u64 },
    #[error("the word took {actual} cycles, and the core's documented timing says {documented}")]
    Latency { actual: u64, documented: u64 },
    #[error("the core makes no code: {0}")]
    NoCode(String),
    #[error("the core ended the simulation: {0}")]
    Halted(String),
    #[error("the firmware broke the FIFO bus's rules: {0}")]
    BusBreach(String),
}
