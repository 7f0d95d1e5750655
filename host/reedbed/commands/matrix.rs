//! `reedbed matrix`

use super::Print;
use super::decoder_flags::code_help;
use crate::api::load_code;
use crate::report;
use codes::SparseMatrix;
use system::Context;
use system::error::{Result, refuse};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    /// G, with a row for each message bit
    Generator,
    /// H, with n − k independent rows
    Parity,
    /// From a codeword back to its message: bit i is the XOR of the positions where row i has a 1
    Inverse,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// A line for each row, with spaces between the bits
    Text,
    /// MacKay's format for sparse matrices
    Alist,
}

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  reedbed matrix generator --code bch:63,45 > g.txt                  read it with --code g.txt
  reedbed matrix parity --code golay:24,12 > h.txt                   read it with --code parity:h.txt
  reedbed matrix parity --code hamming:72,64 --format alist > h.alist")]
pub(crate) struct Matrix {
    matrix: Kind,
    #[arg(long, help = code_help(), value_name = "CODE")]
    code: String,
    #[arg(long, default_value = "text")]
    format: Format,
}

impl Matrix {
    pub fn run(&self, context: &Context, print: Print) -> Result<()> {
        let code = load_code(&self.code, context)?;
        if let inverted @ [_, ..] = &code.inverted_positions()[..] {
            context
                .note(format!("The matrix does not say that positions {inverted:?} are inverted."));
        }
        let is_parity = matches!(self.matrix, Kind::Parity);
        if let (true, [first, ..]) = (is_parity, code.punctured()) {
            context.note(format!(
                "{} of these columns, from column {first} on, are punctured. The matrix does not say \
                 so: read it as FILE,punctured=FIRST-LAST.",
                code.punctured().len()
            ));
        }
        if let (true, Format::Alist, Some(checks)) = (is_parity, self.format, code.given_checks()) {
            return print(&report::matrix::alist(&checks.matrix));
        }
        code.check_dense(is_parity).map_err(|error| match code.given_checks() {
            Some(_) => error.at("only `matrix parity --format alist` can print this code"),
            None => error,
        })?;
        let matrix = match self.matrix {
            Kind::Generator => code.generator(),
            Kind::Parity => code.parity_check(),
            Kind::Inverse => &code.inverse().transposed(),
        };
        if matrix.is_empty() {
            refuse!("{code} has no parity checks, since every word of {} bits is in it", code.n());
        }
        let ones: usize = matrix.iter().map(|row| row.weight() as usize).sum();
        match self.format {
            Format::Text => matrix.iter().try_for_each(|row| print(&report::matrix::text(row))),
            Format::Alist if ones > SparseMatrix::MOST_ONES => {
                refuse!("its {ones} ones are too many for an alist file: use --format text")
            }
            Format::Alist => print(&report::matrix::alist(&SparseMatrix::of(matrix))),
        }
    }
}
