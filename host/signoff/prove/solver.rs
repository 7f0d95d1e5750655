//! Whether a circuit can give 1, where linearity does not say.

use batsat::{Callbacks, Lit, Solver, SolverInterface, SolverOpts, lbool};

use super::circuit::{Cone, Gate, Input, Lanes, Wire};
use system::Cancel;

/// For one pattern of errors. A count, unlike a time, gives the same answer on every machine.
pub(super) const MOST_CONFLICTS: u64 = 100_000;

pub(super) enum Solution {
    Never,
    /// With these inputs at 1, and the others at 0.
    With(Vec<Input>),
    GaveUp,
}

struct Limit<'a> {
    conflicts: u64,
    cancel: &'a Cancel,
}

impl Callbacks for Limit<'_> {
    fn on_new_clause(&mut self, _: &[Lit], kind: batsat::ClauseKind) {
        self.conflicts += u64::from(kind == batsat::ClauseKind::Learnt);
    }

    fn stop(&self) -> bool {
        self.conflicts > MOST_CONFLICTS || self.cancel.is_requested()
    }
}

pub(super) fn solve(cone: &Cone, cancel: &Cancel) -> Solution {
    if let Some(ones) = by_chance(cone) {
        return Solution::With(ones);
    }
    let mut solver = Solver::new(SolverOpts::default(), Limit { conflicts: 0, cancel });
    let literals =
        Vec::from_iter(cone.gates.iter().map(|_| Lit::new(solver.new_var_default(), true)));
    let of = |wire: Wire| literals[wire.gate()] ^ wire.is_inverted();
    let mut require = |clauses: &[&[Lit]]| {
        for clause in clauses {
            solver.add_clause_reuse(&mut clause.to_vec());
        }
    };
    for (gate, &y) in cone.gates.iter().zip(&literals) {
        match *gate {
            Gate::Zero => require(&[&[!y]]),
            Gate::Input(_) => {}
            Gate::And(both) => {
                let [a, b] = both.map(of);
                require(&[&[!y, a], &[!y, b], &[y, !a, !b]]);
            }
            Gate::Xor(both) => {
                let [a, b] = both.map(of);
                require(&[&[!y, a, b], &[!y, !a, !b], &[y, !a, b], &[y, a, !b]]);
            }
            Gate::Mux(wires) => {
                let [select, one, zero] = wires.map(of);
                require(&[
                    &[!select, !one, y],
                    &[!select, one, !y],
                    &[select, !zero, y],
                    &[select, zero, !y],
                ]);
            }
        }
    }
    require(&[&[of(cone.output)]]);
    match solver.solve_limited(&[]) {
        answer if answer == lbool::FALSE => Solution::Never,
        answer if answer == lbool::TRUE => Solution::With(inputs_where(cone, |gate| {
            solver.value_lit(literals[gate]) == lbool::TRUE
        })),
        _ => Solution::GaveUp,
    }
}

/// Most faults show on random messages, which a solver may take long to find among XORs.
fn by_chance(cone: &Cone) -> Option<Vec<Input>> {
    let (mut rng, mut values) = (fastrand::Rng::with_seed(1), Vec::new());
    let output =
        cone.simulate(|_| Lanes::from_array(std::array::from_fn(|_| rng.u64(..))), &mut values);
    let lane = codes::Bits::new(&output.to_array(), super::circuit::LANES).ones().next()?;
    Some(inputs_where(cone, |gate| values[gate].to_array()[lane / 64] >> (lane % 64) & 1 == 1))
}

fn inputs_where(cone: &Cone, is_one: impl Fn(usize) -> bool) -> Vec<Input> {
    let input = |(index, gate): (usize, &Gate)| match gate {
        Gate::Input(input) if is_one(index) => Some(*input),
        _ => None,
    };
    cone.gates.iter().enumerate().filter_map(input).collect()
}
