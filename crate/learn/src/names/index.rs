//! Finds the names that share the most rare pieces with a name, in a time that does not grow with the list.

use foldhash::HashMap;

/// How many entries of the index one search reads, from the rarest piece on.
const BUDGET: usize = 2500;
const FOUND: usize = 10;

pub struct Index {
    /// For each piece, the names that have it.
    holders: HashMap<u32, Vec<u32>>,
    /// For each name, what its points are multiplied by, so that a long one has no advantage.
    scales: Vec<f32>,
    /// Zero between searches.
    points: Vec<f32>,
}

impl Index {
    /// Each name's pieces must differ.
    pub fn new(names: impl Iterator<Item = Vec<u32>>) -> Self {
        let (mut holders, mut scales): (HashMap<u32, Vec<u32>>, _) = (HashMap::default(), Vec::new());
        for (pieces, name) in names.zip(0..) {
            scales.push((pieces.len() as f32 + 8.0).sqrt().recip());
            pieces.into_iter().for_each(|piece| holders.entry(piece).or_default().push(name));
        }
        Self { holders, points: vec![0.0; scales.len()], scales }
    }

    pub fn nearest(&mut self, pieces: Vec<u32>) -> Vec<u32> {
        let mut lists: Vec<&Vec<u32>> = pieces.iter().filter_map(|piece| self.holders.get(piece)).collect();
        lists.sort_by_key(|holders| holders.len());
        let (mut met, mut left) = (Vec::new(), BUDGET);
        for holders in lists {
            let Some(rest) = left.checked_sub(holders.len()) else { break };
            let weight = libm::log1pf(self.points.len() as f32 / holders.len() as f32);
            for &name in holders {
                let points = &mut self.points[name as usize];
                met.extend((*points == 0.0).then_some(name));
                *points += weight;
            }
            left = rest;
        }
        let take = |name: u32| (std::mem::take(&mut self.points[name as usize]) * self.scales[name as usize], name);
        let mut ranked: Vec<(f32, u32)> = met.into_iter().map(take).collect();
        if ranked.len() > FOUND {
            ranked.select_nth_unstable_by(FOUND, |a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
            ranked.truncate(FOUND);
        }
        ranked.into_iter().map(|(_, name)| name).collect()
    }
}
