//! What a generator remembers between draws, but for its position.

use crate::process::claim::Claim;
use crate::words::{Part, Span};

pub struct Record {
    pub part: Part,
    /// Parts that it has left, so that a return repeats no child.
    former: Vec<Part>,
    /// How many times it has been moved by a seek or a state.
    pub moves: u64,
    /// The claim to its next words.
    pub claim: Claim,
    /// The claim that its children's come from.
    pub lineage: Claim,
}

impl Record {
    pub fn new(part: Part, claim: Claim) -> Self {
        Record {
            part,
            former: Vec::new(),
            moves: 0,
            claim,
            lineage: claim,
        }
    }

    /// Goes to a saved span, but forgets no child that it has had.
    pub fn enter(&mut self, span: Span) {
        self.former.retain(|left| !left.is_blank());
        self.former.push(self.part.clone());
        let mut known = self.former.iter().enumerate();
        self.part = match known.find_map(|(i, left)| Some((i, left.moved_to(span)?))) {
            Some((i, part)) => {
                self.former.swap_remove(i);
                part
            }
            None => Part::new(span),
        };
        self.lineage = Claim::new();
    }
}
