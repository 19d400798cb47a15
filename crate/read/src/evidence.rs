//! What the cells of a column show about its type. Evidence from any division of the rows merges
//! to the same decision.

use serde::{Deserialize, Serialize};

use crate::literal::Shape;
use crate::value::fits;

/// Up to this many values in the way of a type are named in a notice.
pub const FEW: u64 = 10;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Evidence {
    /// Cells that are neither empty nor a null word.
    pub values: u64,
    pub null_words: u64,
    /// Values by the readings they fit. Incomplete once the column [is text](Self::is_text).
    pub classes: Vec<Class>,
    /// Values that parse as a list or dict, and values that only start like one.
    pub literals: u64,
    pub broken_literals: u64,
    pub shape: Shape,
    /// The most decimal places, with a point and with a comma as the mark. Only taken on request.
    pub scales: [u8; 2],
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Class {
    /// The [`fits`] bits that its values share.
    pub bits: u32,
    pub count: u64,
    /// Each value with its line, while there are only a few.
    pub examples: Vec<(u64, String)>,
}

impl Evidence {
    /// The index of the class with these bits, which is added if it is new.
    pub fn class(&mut self, bits: u32) -> usize {
        self.classes.iter().position(|class| class.bits == bits).unwrap_or_else(|| {
            self.classes.push(Class { bits, count: 0, examples: Vec::new() });
            self.classes.len() - 1
        })
    }

    /// Adds the evidence of later rows, whose lines are counted from `first_line`.
    pub fn merge(&mut self, later: &Self, first_line: u64) {
        self.values += later.values;
        self.null_words += later.null_words;
        self.literals += later.literals;
        self.broken_literals += later.broken_literals;
        self.shape.merge(later.shape.clone());
        self.scales = [0, 1].map(|mark| self.scales[mark].max(later.scales[mark]));
        for other in &later.classes {
            let index = self.class(other.bits);
            let class = &mut self.classes[index];
            class.count += other.count;
            class.examples.extend(other.examples.iter().map(|(line, text)| (first_line + line, text.clone())));
            if class.count > FEW {
                class.examples.clear();
            }
        }
    }

    /// How many values have any of the bits.
    pub fn count(&self, bits: u32) -> u64 {
        self.classes.iter().filter(|class| class.bits & bits != 0).map(|class| class.count).sum()
    }

    pub fn any(&self, bits: u32) -> bool {
        self.count(bits) > 0
    }

    pub fn all(&self, bits: u32) -> bool {
        self.count(bits) == self.values
    }

    /// Whether more than a few values fit no type at all, so that no later value can matter.
    pub fn is_text(&self) -> bool {
        self.classes.iter().any(|class| class.bits & fits::ANY == 0 && class.count > FEW)
    }
}
