//! Reads a line whose fields have raw spaces in them, by matching its words to columns by their forms.
//!
//! The simple algorithm tries every way to share the surplus words among the columns, which is exponential.
//! Here all ways advance together, a word at a time, and each column keeps only whether none, one or several end in it.

use super::column_forms;

/// The letters whose values tools have left spaces in.
const STRETCHY: &[u8; 4] = b"amrg";

/// How many raw spaces the first column of each stretchy letter has.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Spaces([usize; 4]);

/// The readings of the words so far that end in one column.
#[derive(Clone, Copy)]
enum Readings<'a> {
    None,
    One { first: &'a [u8], spaces: Spaces },
    Several { first: &'a [u8] },
}

impl Spaces {
    fn index(letters: &[u8], column: usize) -> Option<usize> {
        let letter = letters[column];
        STRETCHY.iter().position(|&it| it == letter).filter(|_| !letters[..column].contains(&letter))
    }

    pub(super) fn in_column(self, letters: &[u8], column: usize) -> usize {
        Self::index(letters, column).map_or(0, |at| self.0[at])
    }
}

/// The only reading of `line` in which every column has its shape, if there is exactly one.
pub(super) fn sole_reading(letters: &[u8], delimiter: u8, line: &[u8]) -> Option<Spaces> {
    let mut words = line.split(|&byte| byte == delimiter);
    let mut previous = words.next().filter(|word| column_forms::opens(letters[0], word))?;
    // No legend that tools leave spaces under is longer, and this keeps the states on the stack.
    let mut states = [Readings::None; 32];
    let states = states.get_mut(..letters.len())?;
    states[0] = Readings::One { first: previous, spaces: Spaces::default() };

    for word in words {
        for column in (0..letters.len()).rev() {
            let stayed = stay(states[column], letters, column, previous, word);
            let entered = match column.checked_sub(1).map(|before| close(states[before], letters[before], previous)) {
                None | Some(Readings::None) => Readings::None,
                Some(_) if !column_forms::opens(letters[column], word) => Readings::None,
                Some(Readings::One { spaces, .. }) => Readings::One { first: word, spaces },
                Some(Readings::Several { .. }) => Readings::Several { first: word },
            };
            states[column] = match (stayed, entered) {
                (Readings::None, only) | (only, Readings::None) => only,
                (Readings::One { first, .. } | Readings::Several { first }, _) => Readings::Several { first },
            };
        }
        if states.iter().all(|state| matches!(state, Readings::None)) {
            return None;
        }
        previous = word;
    }
    match close(*states.last()?, *letters.last()?, previous) {
        Readings::One { spaces, .. } => Some(spaces),
        _ => None,
    }
}

fn stay<'a>(mut state: Readings<'a>, letters: &[u8], column: usize, previous: &[u8], word: &[u8]) -> Readings<'a> {
    let (Readings::One { first, .. } | Readings::Several { first }) = state else {
        return state;
    };
    let Some(index) =
        Spaces::index(letters, column).filter(|_| column_forms::continues(letters[column], first, previous, word))
    else {
        return Readings::None;
    };
    if let Readings::One { spaces, .. } = &mut state {
        spaces.0[index] += 1;
    }
    state
}

fn close<'a>(state: Readings<'a>, letter: u8, last: &[u8]) -> Readings<'a> {
    match state {
        Readings::One { first, .. } | Readings::Several { first }
            if !column_forms::closes(letter, last, !std::ptr::eq(first, last)) =>
        {
            Readings::None
        }
        _ => state,
    }
}
