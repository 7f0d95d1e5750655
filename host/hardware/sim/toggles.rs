//! Switching activity, from a waveform.

use std::collections::HashMap;
use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use vcd::{Command, IdCode, Parser, ScopeItem, Value};

use system::error::{FileContext, Result};

/// Chooses among signals by the instances that lead to one, outermost first, and by its name.
pub type IsRegister<'a> = &'a dyn Fn(&[&str], &str) -> bool;

/// How many times any bit of any register changes in a VCD file, from cycle `first_cycle` on.
pub fn count_register_toggles(
    path: &Path,
    first_cycle: u64,
    is_register: IsRegister,
) -> Result<u64> {
    const TIME_PER_CYCLE: u64 = 10;
    let mut parser = Parser::new(BufReader::new(File::open(path).for_work_file(path)?));
    let mut registers = HashMap::new();
    let header = parser.parse_header().for_work_file(path)?;
    find_registers(&header.items, &[], is_register, &mut registers);

    let (mut toggles, mut counting) = (0, false);
    for command in parser {
        let (id, bits): (IdCode, Vec<Value>) = match command.for_work_file(path)? {
            Command::ChangeScalar(id, bit) => (id, vec![bit]),
            Command::ChangeVector(id, bits) if registers.contains_key(&id) => (id, bits.into()),
            Command::Timestamp(time) => {
                counting = time >= first_cycle * TIME_PER_CYCLE;
                continue;
            }
            _ => continue,
        };
        if let Some(before) = registers.get_mut(&id) {
            if counting {
                toggles += before.iter().zip(&bits).filter(|(old, new)| old != new).count() as u64;
            }
            *before = bits;
        }
    }
    Ok(toggles)
}

fn find_registers(
    items: &[ScopeItem],
    instances: &[&str],
    is_register: IsRegister,
    registers: &mut HashMap<IdCode, Vec<Value>>,
) {
    for item in items {
        match item {
            ScopeItem::Scope(scope) => {
                let instances = [instances, &[&scope.identifier]].concat();
                find_registers(&scope.items, &instances, is_register, registers);
            }
            ScopeItem::Var(var) => {
                let name = var.reference.split('[').next().unwrap_or_default();
                registers.extend(is_register(instances, name).then_some((var.code, Vec::new())));
            }
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn counts_the_bits_of_registers_only() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let text = "$scope module t $end $var wire 3 a x_q [2:0] $end $var wire 1 b y_q $end \
            $var wire 1 c z $end $upscope $end $enddefinitions $end\n\
            #0\nb000 a\n0b\n0c\n#10\nb101 a\n1c\n#20\nb110 a\n1b\n";
        std::fs::write(file.path(), text).unwrap();
        let is_register =
            |instances: &[&str], name: &str| instances == ["t"] && name.ends_with("_q");
        assert_eq!(super::count_register_toggles(file.path(), 0, &is_register), Ok(5));
        assert_eq!(super::count_register_toggles(file.path(), 2, &is_register), Ok(3));
    }
}
