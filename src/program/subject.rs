//! What a sampled expression depends on.

use super::code::{Candidate, Code, Definition, Program, Subject};

impl Subject {
    /// Whether it may differ between the rows of one point.
    pub fn reads_record(&self, program: &Program) -> bool {
        let is_field =
            |&slot: &usize| matches!(program.slots[slot].definition, Definition::Field(..));
        *self
            .reads_record
            .get_or_init(|| program.reached([&self.code]).slots.iter().any(is_field))
    }

    /// Found when first needed, once all slots are defined.
    pub fn candidates(&self, program: &Program) -> &[Candidate] {
        self.inputs.get_or_init(|| {
            let direct = program.reached([&self.code]);
            let takes_all = program
                .model
                .as_ref()
                .is_some_and(|model| model.takes_every_name());
            let declared = 0..if takes_all {
                program.own_names.end
            } else {
                program.own_names.start
            };
            let offered = program
                .offered
                .values()
                .flatten()
                .map(|offered| offered.slot);
            let read = declared.chain(offered).filter(|_| direct.asks_model);
            let read: Vec<_> = read.map(Code::Slot).collect();
            let by_model = program.reached(&read);
            let candidate = |&slot: &usize| {
                let is_direct = direct.slots.contains(&slot);
                (is_direct || by_model.slots.contains(&slot))
                    .then_some(Candidate { slot, is_direct })
            };
            program
                .uncertainty
                .slots
                .iter()
                .filter_map(candidate)
                .collect()
        })
    }
}
