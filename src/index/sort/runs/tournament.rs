//! A loser tree, which finds the least line among many sorted sources.
//!
//! The simple algorithm compares the current lines of all sources for each line of output. Instead:
//!
//! - The sources play a knockout tournament, and each game remembers its loser. When the winner moves to its next
//!   line, only the games on its way to the root are replayed: one comparison for each level, where a binary heap
//!   needs up to two.
//! - Each player carries the first eight bytes of its line as a number, and the lines are compared only when the
//!   numbers are equal.
//! - The winner of a game is selected without a branch, since the processor cannot predict it.

use super::chunk::word;

/// A source and the start of its line.
#[derive(Clone, Copy)]
struct Player {
    word: u64,
    source: usize,
}

pub(crate) struct Tournament<S> {
    /// `None` for a source that has ended, which loses every game.
    sources: Vec<Option<S>>,
    /// The winner, then the loser of each game. The games below game `n` are `2n` and `2n + 1`.
    games: Vec<Player>,
}

impl<S: AsRef<[u8]>> Tournament<S> {
    /// Each source stands at its first line.
    pub(crate) fn new(sources: Vec<S>) -> Self {
        let count = sources.len();
        let players = sources.iter().enumerate().map(|(source, line)| Player { word: word(line.as_ref()), source });
        let games: Vec<Player> = players.collect();
        let mut winners = games.repeat(2);
        let mut this = Self { sources: sources.into_iter().map(Some).collect(), games };
        for game in (1..count).rev() {
            let (left, right) = (winners[2 * game], winners[2 * game + 1]);
            (winners[game], this.games[game]) = if this.beats(left, right) { (left, right) } else { (right, left) };
            this.games[0] = winners[game];
        }
        this
    }

    #[inline]
    fn beats(&self, one: Player, other: Player) -> bool {
        if one.word != other.word {
            return one.word < other.word;
        }
        match (&self.sources[one.source], &self.sources[other.source]) {
            (Some(one), Some(other)) => one.as_ref() < other.as_ref(),
            (one, _) => one.is_some(),
        }
    }

    /// The source with the least line. `None` when all have ended.
    #[inline]
    pub(crate) fn winner(&mut self) -> Option<&mut S> {
        self.sources[self.games.first()?.source].as_mut()
    }

    /// Finds the next winner after this one has moved on, to another line or to its end.
    #[inline]
    pub(crate) fn replay(&mut self, has_line: bool) {
        let source = self.games[0].source;
        if !has_line {
            self.sources[source] = None;
        }
        let word = self.sources[source].as_ref().map_or(u64::MAX, |line| word(line.as_ref()));
        let (mut winner, mut game) = (Player { word, source }, (self.sources.len() + source) / 2);
        while game > 0 {
            let other = self.games[game];
            let beats = self.beats(other, winner);
            (winner, self.games[game]) = std::hint::select_unpredictable(beats, (other, winner), (winner, other));
            game /= 2;
        }
        self.games[0] = winner;
    }

    /// The sources that have not ended.
    pub(crate) fn into_sources(self) -> Vec<S> {
        self.sources.into_iter().flatten().collect()
    }
}
