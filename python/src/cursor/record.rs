//! What a generator remembers between draws, but for its position.

use crate::process::claim::Claim;
use crate::words::Span;

pub struct Record {
    pub span: Span,
    /// Spans that it had children in and has left, so that a return repeats no child.
    former: Vec<Span>,
    /// How many times it has been moved by a seek or a state.
    pub moves: u64,
    /// The claim to its next words.
    pub claim: Claim,
    /// The claim that its children's come from.
    pub lineage: Claim,
}

impl Record {
    pub fn new(span: Span, claim: Claim) -> Self {
        Record {
            span,
            former: Vec::new(),
            moves: 0,
            claim,
            lineage: claim,
        }
    }

    /// Goes to a saved span, but forgets no child that it has had.
    pub fn enter(&mut self, mut span: Span) {
        let name = span.name();
        self.former.push(self.span);
        for known in self.former.extract_if(.., |known| known.name() == name) {
            span.children = span.children.max(known.children);
            span.spare_children = span.spare_children.max(known.spare_children);
        }
        (self.former).retain(|left| (left.children, left.spare_children) != (0, 0));
        (self.span, self.lineage) = (span, Claim::new());
    }
}
