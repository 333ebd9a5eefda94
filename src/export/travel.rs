//! An order of visits that keeps the cutter's travel short.

use crate::geometry::Point;

/// Further apart in the order than this, two visits are not tried the other way round.
const REACH: usize = 100;
const MOST_PASSES: usize = 5;

/// Goes always to the nearest stop, and then undoes crossings (2-opt).
pub fn shorten<T>(from: Point, stops: &mut [(Point, T)]) {
    let before = |stops: &[(Point, T)], index: usize| index.checked_sub(1).map_or(from, |last| stops[last].0);
    for index in 0..stops.len() {
        let here = before(stops, index);
        let mut nearest = (f64::INFINITY, index);
        for (other, (stop, _)) in stops.iter().enumerate().skip(index) {
            let squared = (*stop - here).dot(*stop - here);
            if squared < nearest.0 {
                nearest = (squared, other);
            }
        }
        stops.swap(index, nearest.1);
    }
    for _ in 0..MOST_PASSES {
        let mut is_shorter = false;
        for first in 0..stops.len() {
            for last in first + 1..stops.len().min(first + REACH) {
                let (here, after) = (before(stops, first), stops.get(last + 1));
                let legs =
                    |a: Point, b: Point| here.distance(a) + after.map_or(0.0, |next| b.distance(next.0));
                if legs(stops[last].0, stops[first].0) < legs(stops[first].0, stops[last].0) - 1e-6 {
                    stops[first..=last].reverse();
                    is_shorter = true;
                }
            }
        }
        if !is_shorter {
            break;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shuffled_grid_is_walked_nearly_the_shortest_way() {
        let at = |index: usize| Point::new((index % 10) as f64, (index / 10) as f64);
        let mut stops: Vec<_> = (0..100).map(|index| (at(index * 37 % 100), index)).collect();
        shorten(Point::default(), &mut stops);
        let length: f64 = stops.windows(2).map(|two| two[0].0.distance(two[1].0)).sum();
        assert!(length < 99.0 * 1.1, "{length}");
        stops.sort_by_key(|stop| stop.1);
        assert!(stops.iter().map(|stop| stop.1).eq(0..100));
    }
}
