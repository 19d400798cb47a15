//! A small cache that lets go of what was least recently used.

pub struct Recent<K, V> {
    /// Oldest first, each with its weight.
    entries: Vec<(K, V, usize)>,
    capacity: usize,
}

impl<K: PartialEq, V: Clone> Recent<K, V> {
    pub fn new(capacity: usize) -> Self {
        Self { entries: Vec::new(), capacity }
    }

    pub fn get(&mut self, key: &K) -> Option<V> {
        let index = self.entries.iter().position(|(own, ..)| own == key)?;
        self.entries[index..].rotate_left(1);
        self.entries.last().map(|(_, value, _)| value.clone())
    }

    /// The newest entry is always kept, however heavy it is.
    pub fn insert(&mut self, key: K, value: V, weight: usize) {
        self.entries.retain(|(own, ..)| *own != key);
        let mut room = self.capacity.checked_sub(weight);
        let fitting = self.entries.iter().rev().take_while(|(.., weight)| {
            room = room.and_then(|room| room.checked_sub(*weight));
            room.is_some()
        });
        let dropped = self.entries.len() - fitting.count();
        self.entries.drain(..dropped);
        self.entries.push((key, value, weight));
    }

    pub fn values(&self) -> impl Iterator<Item = &V> {
        self.entries.iter().map(|(_, value, _)| value)
    }

    pub fn clear(&mut self) {
        self.entries.clear();
    }
}
