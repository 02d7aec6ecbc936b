//! When each timed activity is due.
//!
//! The few that are due soon stand in an unsorted list, which is quickest to change and to scan.
//! The rest wait in a heap, so that a quiet part of a net, however large, adds nothing to the cost
//! of a firing in a busy part.

/// The most entries in the list.
const SOON: usize = 16;

/// A time above an activity's number. Times are never negative, so entries compare as their times
/// do, and of two that are due together the one written first goes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Entry(u128);

impl Entry {
    const NONE: Self = Self(u128::MAX);

    #[inline]
    fn new(time: f64, activity: usize) -> Self {
        Self(u128::from(time.to_bits()) << 64 | activity as u128)
    }

    fn time(self) -> f64 {
        f64::from_bits((self.0 >> 64) as u64)
    }

    fn activity(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy)]
enum Position {
    Absent,
    List(u32),
    Heap(u32),
}

pub struct Agenda {
    list: Vec<Entry>,
    heap: Vec<Entry>,
    positions: Vec<Position>,
}

impl Agenda {
    pub fn new(activities: usize) -> Self {
        Self {
            list: Vec::new(),
            heap: Vec::new(),
            positions: vec![Position::Absent; activities],
        }
    }

    pub fn clear(&mut self) {
        for entry in self.list.drain(..).chain(self.heap.drain(..)) {
            self.positions[entry.activity()] = Position::Absent;
        }
    }

    /// The earliest time, and the activity that is due then.
    #[inline]
    pub fn next(&self) -> Option<(f64, usize)> {
        let first = self.list.iter().fold(
            self.heap.first().copied().unwrap_or(Entry::NONE),
            |first, &entry| std::hint::select_unpredictable(entry.0 < first.0, entry, first),
        );
        (first != Entry::NONE).then(|| (first.time(), first.activity()))
    }

    #[inline]
    pub fn due(&self, activity: usize) -> Option<f64> {
        match self.positions[activity] {
            Position::Absent => None,
            Position::List(at) => Some(self.list[at as usize].time()),
            Position::Heap(at) => Some(self.heap[at as usize].time()),
        }
    }

    /// `far` says that `time` is far beyond the present pace.
    #[inline]
    pub fn set(&mut self, activity: usize, time: f64, far: bool) {
        let entry = Entry::new(time, activity);
        self.remove(activity);
        if far || self.list.len() == SOON {
            self.heap.push(entry);
            self.settle(self.heap.len() - 1, entry);
        } else {
            self.positions[activity] = Position::List(self.list.len() as u32);
            self.list.push(entry);
        }
    }

    #[inline]
    pub fn remove(&mut self, activity: usize) {
        match self.positions[activity] {
            Position::Absent => return,
            Position::List(at) => {
                self.positions[self.list[self.list.len() - 1].activity()] = Position::List(at);
                self.list.swap_remove(at as usize);
            }
            Position::Heap(at) => {
                if let Some(last) = self.heap.pop().filter(|last| last.activity() != activity) {
                    self.settle(at as usize, last);
                }
            }
        }
        self.positions[activity] = Position::Absent;
    }

    /// Puts `entry` where it belongs in the heap, starting from the free `position`.
    fn settle(&mut self, mut position: usize, entry: Entry) {
        let heap = &mut self.heap;
        loop {
            let left = 2 * position + 1;
            let child = left + usize::from(left + 1 < heap.len() && heap[left + 1] < heap[left]);
            let other = match position.checked_sub(1).map(|below| below / 2) {
                Some(parent) if entry < heap[parent] => parent,
                _ if child < heap.len() && heap[child] < entry => child,
                _ => break,
            };
            heap[position] = heap[other];
            self.positions[heap[position].activity()] = Position::Heap(position as u32);
            position = other;
        }
        heap[position] = entry;
        self.positions[entry.activity()] = Position::Heap(position as u32);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::random::Random;

    #[test]
    fn the_next_is_the_earliest_whatever_was_set_and_removed() {
        let mut agenda = Agenda::new(60);
        let mut due = [None; 60];
        let mut random = Random::new(1, 0);
        for _ in 0..20_000 {
            let activity = random.below(60);
            due[activity] = (random.below(3) > 0).then(|| random.below(50) as f64);
            match due[activity] {
                Some(time) => agenda.set(activity, time, random.below(4) == 0),
                None => agenda.remove(activity),
            }
            let entries = due
                .iter()
                .enumerate()
                .filter_map(|(activity, time)| Some(((*time)?, activity)));
            assert_eq!(agenda.next(), entries.min_by(|a, b| a.0.total_cmp(&b.0)));
            assert!((0..60).all(|activity| agenda.due(activity) == due[activity]));
        }
    }
}
