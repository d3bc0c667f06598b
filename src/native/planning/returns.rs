//! Where the words of a plan return to, once one of them has played tricks with the return stack.
//!
//! Such a return is a row of guesses. Any inlined caller whose own return is guessed is a correct place to go on,
//! so long as the address on the return stack is that of its call.

use super::{Action, Step};
use crate::machine::Cell;

/// A return tries this many addresses, and then leaves.
const MOST_GUESSES: usize = 4;

/// An inlined call of a word that plays tricks, or that has inlined one.
pub struct Continuation {
    pub address: Cell,
    /// The step that pushes the address, and the one that follows the callee.
    pub push: usize,
    pub next: usize,
}

#[derive(Default)]
pub struct Returns {
    /// How many words with tricks have been laid out.
    pub tricks: usize,
    pub has_coroutines: bool,
    /// Inner calls come before those around them.
    pub continuations: Vec<Continuation>,
    /// The steps that return to an address which is in doubt.
    pub doubtful: Vec<usize>,
}

impl Returns {
    fn guesses(&self, steps: &[Step], index: usize) -> Vec<Step> {
        let is_around = |call: &&Continuation| (call.push..call.next).contains(&index);
        let mut others: Vec<_> = self
            .continuations
            .iter()
            .filter(|call| self.has_coroutines && !is_around(call))
            .collect();
        others.sort_by_key(|call| call.next.abs_diff(index));
        let around = self.continuations.iter().filter(is_around);
        let calls = around
            .clone()
            .take(2)
            .chain(others.into_iter().take(2))
            .chain(around.skip(2));
        let step = Step {
            is_loose: true,
            ..steps[index]
        };
        let guess = |call: &Continuation| Step {
            action: Action::ReturnTo(call.address),
            target: Some(call.next),
            ..step
        };
        calls
            .filter(|call| steps[call.push].locals == step.locals)
            .take(MOST_GUESSES)
            .map(guess)
            .collect()
    }

    /// Replaces each doubtful return by its guesses. The last is that the unit's own word returns.
    pub fn resolve(mut self, steps: Vec<Step>) -> Vec<Step> {
        if self.tricks == 0 {
            return steps;
        }
        self.doubtful.sort_unstable();
        let (mut resolved, mut places) = (Vec::new(), Vec::new());
        for (index, &step) in steps.iter().enumerate() {
            places.push(resolved.len());
            if self.doubtful.binary_search(&index).is_err() {
                resolved.push(step);
                continue;
            }
            resolved.extend(self.guesses(&steps, index));
            let action = if step.locals == 0 {
                Action::Return
            } else {
                Action::Leave
            };
            resolved.push(Step {
                action,
                target: None,
                is_loose: true,
                ..step
            });
        }
        resolved
            .iter_mut()
            .for_each(|step| step.target = step.target.map(|target| places[target]));
        resolved
    }
}
