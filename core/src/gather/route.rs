//! The tree along which items travel to the root. Each rank works out its own place in it.
//!
//! The root leads all ranks. A leader halves its range again and again. It keeps the half that it is in, and the first
//! rank of the other half becomes its child and leads that half. The last few ranks become its children directly.
//!
//! ```text
//!   ranks   0  1  2  3 │ 4  5  6  7 │ 8  9  10  11 │ 12  13  14  15        root 5
//!   parent  5  0  0  0 │ 5  -  5  5 │ 5  8   8   8 │  8  12  12  12
//! ```
//!
//! A rank has about log p children, and an item takes half as many steps on average. Every subtree is a range of ranks,
//! so a merge that prefers the lower child keeps equal items in the order of their ranks, whichever is the root.

/// A range this short is not halved. That saves its items up to one step, and costs its leader one more child.
const DIRECT: u32 = 4;

/// For any number of ranks.
pub const MAX_CHILDREN: usize = most_children(i32::MAX as u32);

/// The most children of the root. Any other rank has fewer.
pub const fn most_children(ranks: u32) -> usize {
    let halvings = ranks.div_ceil(DIRECT).next_power_of_two().ilog2();
    let direct = if ranks < DIRECT { ranks } else { DIRECT };
    (halvings + direct - 1) as usize
}

pub struct Route {
    pub parent: Option<u32>,
    children: [u32; MAX_CHILDREN],
    len: usize,
}

impl Route {
    pub fn new(rank: u32, ranks: u32, root: u32) -> Self {
        let mut route = Self { parent: None, children: [0; MAX_CHILDREN], len: 0 };
        let mut range = 0..ranks;
        let mut leader = root;
        while range.end - range.start > DIRECT {
            let middle = range.start.midpoint(range.end);
            let (low, high) = (range.start..middle, middle..range.end);
            let (kept, given) = if leader < middle { (low, high) } else { (high, low) };
            if rank == leader {
                route.add(given.start);
            }
            if given.contains(&rank) {
                route.parent = Some(leader);
                leader = given.start;
                range = given;
            } else {
                range = kept;
            }
        }
        if rank == leader {
            range.filter(|&child| child != rank).for_each(|child| route.add(child));
        } else {
            route.parent = Some(leader);
        }
        route.children[..route.len].sort_unstable();
        route
    }

    fn add(&mut self, child: u32) {
        self.children[self.len] = child;
        self.len += 1;
    }

    /// In ascending order.
    pub fn children(&self) -> &[u32] {
        &self.children[..self.len]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Checks the subtree of `rank`, which must start at `next`, and returns where it ends.
    fn walk(rank: u32, ranks: u32, root: u32, parent: Option<u32>, next: u32) -> u32 {
        let route = Route::new(rank, ranks, root);
        assert_eq!(route.parent, parent);
        assert!(route.children().len() + usize::from(parent.is_some()) <= most_children(ranks));
        let (lower, higher) = route.children().split_at(route.children().partition_point(|&child| child < rank));
        let subtree = |next, &child| walk(child, ranks, root, Some(rank), next);
        assert_eq!(lower.iter().fold(next, subtree), rank);
        higher.iter().fold(rank + 1, subtree)
    }

    #[test]
    fn every_tree_has_all_ranks_in_order() {
        for ranks in 1..=70 {
            (0..ranks).for_each(|root| assert_eq!(walk(root, ranks, root, None, 0), ranks));
        }
        assert_eq!(walk(777, 5120, 777, None, 0), 5120);
    }

    #[test]
    fn the_most_ranks_fit() {
        let ranks = i32::MAX as u32;
        assert_eq!(Route::new(ranks - 1, ranks, ranks - 1).children().len(), MAX_CHILDREN);
    }
}
