//! A stable sort that is compiled once. The standard one is some 8 kB of code for each comparison
//! that it is given, which only long and hot lists repay, and not in a build for size.

use std::cmp::Ordering;

pub trait Arrange<T> {
    /// As `sort_by`.
    fn arrange_by(&mut self, compare: impl Fn(&T, &T) -> Ordering);

    /// As `sort_by_key`.
    fn arrange_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K) {
        self.arrange_by(|a, b| key(a).cmp(&key(b)));
    }

    /// As `sort_unstable_by`, for a hot list.
    fn hot_sort_by(&mut self, compare: impl Fn(&T, &T) -> Ordering);

    /// As `sort_unstable`, for a hot list.
    fn hot_sort(&mut self)
    where
        T: Ord;
}

impl<T> Arrange<T> for [T] {
    fn arrange_by(&mut self, compare: impl Fn(&T, &T) -> Ordering) {
        for [a, b] in swaps(self.len(), &|a, b| compare(&self[a], &self[b])) {
            self.swap(a, b);
        }
    }

    #[inline]
    fn hot_sort_by(&mut self, compare: impl Fn(&T, &T) -> Ordering) {
        if cfg!(for_size) { self.arrange_by(compare) } else { self.sort_unstable_by(compare) }
    }

    #[inline]
    fn hot_sort(&mut self)
    where
        T: Ord,
    {
        if cfg!(for_size) { self.arrange_by(T::cmp) } else { self.sort_unstable() }
    }
}

/// The swaps that put `count` items in order.
fn swaps(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<[usize; 2]> {
    if (1..count).all(|index| compare(index - 1, index).is_le()) {
        return Vec::new();
    }
    let (mut sources, mut swaps): (Vec<usize>, _) =
        ((0..count).collect(), Vec::with_capacity(count));
    sources.sort_by(|&a, &b| compare(a, b));
    for start in 0..count {
        // Each place in a cycle takes its item, and passes on the one that the cycle began with.
        let mut place = start;
        loop {
            let source = std::mem::replace(&mut sources[place], place);
            if source == start {
                break;
            }
            swaps.push([place, source]);
            place = source;
        }
    }
    swaps
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_the_standard_sort_on_ties_too() {
        for count in 0..200usize {
            let mut items: Vec<_> =
                (0..count).map(|i| (i * i * 7919 % (count / 2 + 1), i)).collect();
            let mut expected = items.clone();
            expected.sort_by_key(|item| item.0);
            items.arrange_by_key(|item| item.0);
            assert_eq!(items, expected);
        }
    }
}
