//! The GOTO and PLAN tables as text.

use super::{Instruction, Tables};
use agoracle_syntax::classical::{Definer, Production, Productions};
use itertools::Itertools;

impl Tables {
    /// A section for each production, which is one component of the history graph.
    pub fn listing(&self, grammar: &Productions) -> String {
        let production_of = |state: usize| self.quiescent[state].production;
        let rows = self.goto.iter().into_group_map_by(|((from, _), _)| production_of(*from));
        let sections = rows.into_iter().sorted().map(|(p, rows)| {
            let production = &grammar.productions[p];
            let mut lines = vec![grammar.heading(production), format!("  initial q{p}")];
            lines.extend(rows.iter().map(|&(&(from, inputs), entry)| {
                let inputs = self.input_set_text(grammar, production.left(), inputs);
                format!("  GOTO(q{from}, {inputs}) = e{entry}")
            }));
            for &entry in rows.iter().map(|(_, entry)| *entry).sorted().dedup() {
                let plan = &self.plans[entry];
                lines.push(format!("  PLAN(e{entry}) leaves q{}", plan.leaves));
                let steps = plan.instructions.iter();
                lines.extend(
                    steps.map(|&one| format!("    {}", self.text(grammar, production, one))),
                );
            }
            lines.join("\n") + "\n"
        });
        { sections }.join("\n")
    }

    fn input_set_text(&self, grammar: &Productions, symbol: usize, inputs: usize) -> String {
        let slots = self.input_sets[symbol][inputs].ones();
        format!(
            "{{{}}}",
            slots.map(|slot| &grammar.nonterminals[symbol].slots[slot].name).join(", ")
        )
    }

    fn text(&self, grammar: &Productions, production: &Production, step: Instruction) -> String {
        match step {
            Instruction::Visit(k, inputs) => {
                let inputs = self.input_set_text(grammar, production.symbols[k], inputs);
                format!("VISIT({}, {inputs})", production.labels[k])
            }
            Instruction::Evaluate(rule) => {
                let rule = &production.rules[rule];
                let verb = match rule.definer {
                    Definer::Equation(..) => "evaluate",
                    Definer::Missing => "no equation for",
                    Definer::Carry => "pass on",
                };
                format!("{verb} {}", grammar.occurrence_name(production, rule.target))
            }
        }
    }
}
