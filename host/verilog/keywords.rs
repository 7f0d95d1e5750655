//! Verilog-2001 that uses SystemVerilog's keywords as names, such as `bit`, `byte` or `dist`.
//!
//! Every tool is told to read SystemVerilog, since our own modules need it. Yosys does not know
//! `` `begin_keywords ``, so such names are written as escaped identifiers in our copy instead.

use std::sync::LazyLock;

use regex_lite::{Captures, Regex};

use super::{FileSet, is_identifier, pattern, strings_and_comments};

/// The keywords of IEEE 1800-2017 that IEEE 1364-2001 does not have.
const NEW_KEYWORDS: &str = "accept_on alias always_comb always_ff always_latch assert assume \
    before bind bins binsof bit break byte chandle checker class clocking const constraint context \
    continue cover covergroup coverpoint cross dist do endchecker endclass endclocking endgroup \
    endinterface endpackage endprogram endproperty endsequence enum eventually expect export \
    extends extern final first_match foreach forkjoin global iff ignore_bins illegal_bins \
    implements implies import inside int interconnect interface intersect join_any join_none let \
    local logic longint matches modport nettype new nexttime null package packed priority program \
    property protected pure rand randc randcase randsequence ref reject_on restrict return \
    s_always s_eventually s_nexttime s_until s_until_with sequence shortint shortreal soft solve \
    static string strong struct super sync_accept_on sync_reject_on tagged this throughout \
    timeprecision timeunit type typedef union unique unique0 until until_with untyped uwire var \
    virtual void wait_order weak wildcard with within";

/// Those of IEEE 1364-2001.
const OLD_KEYWORDS: &str = "always and assign automatic begin buf bufif0 bufif1 case casex casez \
    cell cmos config deassign default defparam design disable edge else end endcase endconfig \
    endfunction endgenerate endmodule endprimitive endspecify endtable endtask event for force \
    forever fork function generate genvar highz0 highz1 if ifnone incdir include initial inout input \
    instance integer join large liblist library localparam macromodule medium module nand negedge \
    nmos nor noshowcancelled not notif0 notif1 or output parameter pmos posedge primitive pull0 \
    pull1 pulldown pullup pulsestyle_ondetect pulsestyle_onevent rcmos real realtime reg release \
    repeat rnmos rpmos rtran rtranif0 rtranif1 scalared showcancelled signed small specify \
    specparam strong0 strong1 supply0 supply1 table task time tran tranif0 tranif1 tri tri0 tri1 \
    triand trior trireg unsigned use vectored wait wand weak0 weak1 while wire wor xnor xor";

pub fn is_keyword(word: &str) -> bool {
    is_new_keyword(word) || OLD_KEYWORDS.split(' ').any(|keyword| keyword == word)
}

fn is_new_keyword(word: &str) -> bool {
    NEW_KEYWORDS.split(' ').any(|keyword| keyword == word)
}

/// A name that Verilator has reported, as it must be written in SystemVerilog.
pub fn as_identifier(name: &str) -> String {
    if is_identifier(name) && !is_new_keyword(name) { name.into() } else { format!("\\{name} ") }
}

impl FileSet {
    /// Makes the `.v` and `.vh` files mean in SystemVerilog what they mean in Verilog-2001.
    pub(super) fn escape_new_keywords(&mut self) {
        // A directive, a system task or an escaped name is matched whole, so it is no keyword.
        static TOKEN: LazyLock<Regex> = LazyLock::new(|| {
            pattern(&format!(r"{}|\\\S+|[`$]?[\w$]+", strings_and_comments().as_str()))
        });
        let escape = |token: &Captures| match &token[0] {
            word if is_new_keyword(word) => as_identifier(word),
            other => other.to_owned(),
        };
        for (path, contents) in &mut self.files {
            if path.ends_with(".v") || path.ends_with(".vh") {
                let text = String::from_utf8_lossy(contents);
                *contents = TOKEN.replace_all(&text, escape).into_owned().into_bytes();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_names_in_verilog_files_are_escaped() {
        let text = "wire bit, bits = `byte + $rand; // do\nm u(.do(\\int ), .s(\"new\"));";
        let mut set = FileSet::default();
        set.push_unit("a.sv", text);
        set.push_unit("a.v", text);
        set.escape_new_keywords();
        let escaped = text.replace("bit,", "\\bit ,").replace(".do", ".\\do ");
        assert_eq!(set.files["a.v"], escaped.as_bytes());
        assert_eq!(set.files["a.sv"], text.as_bytes());
    }
}
