//! Points on a boundary, in a tree of circles, to find those that come near another solid.

use super::DistanceField;
use super::depth::Bits;
use super::instructions::{Instructions, Set};
use crate::geometry::{Bounds, Point};

const FAN: usize = 8;
/// The tree counts its nodes in 16 bits, so it takes an even choice of any more points.
pub const MOST_PROBES: usize = 100_000;

/// Up to eight circles, each a point or around a whole node.
#[derive(Debug, Clone, Copy)]
struct ProbeNode {
    x: [f32; FAN],
    y: [f32; FAN],
    /// Minus infinity in a place that is not used.
    radius: [f32; FAN],
    child: [u16; FAN],
    /// A bit for each circle that is a point.
    leaves: u32,
}

/// A turn about the origin, then a shift.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Motion {
    pub cos: f32,
    pub sin: f32,
    pub shift: [f32; 2],
}

impl Motion {
    pub const NONE: Self = Self { cos: 1.0, sin: 0.0, shift: [0.0; 2] };

    #[inline(always)]
    pub fn turn(self, [x, y]: [f32; 2]) -> [f32; 2] {
        [x * self.cos - y * self.sin, x * self.sin + y * self.cos]
    }

    #[inline(always)]
    pub fn apply(self, point: [f32; 2]) -> [f32; 2] {
        let [x, y] = self.turn(point);
        [x + self.shift[0], y + self.shift[1]]
    }

    /// This motion as it looks from a body that has made `other`.
    #[inline(always)]
    pub fn seen_from(self, other: Self) -> Self {
        let back = Self { sin: -other.sin, ..other };
        let [cos, sin] = back.turn([self.cos, self.sin]);
        Self { cos, sin, shift: back.turn([self.shift[0] - other.shift[0], self.shift[1] - other.shift[1]]) }
    }
}

/// The root is the last node.
#[derive(Debug, Clone)]
pub struct Probes(Vec<ProbeNode>);

impl Probes {
    pub fn new(points: Vec<Point>) -> Self {
        let step = points.len().div_ceil(MOST_PROBES).max(1);
        let mut points: Vec<Point> = points.into_iter().step_by(step).collect();
        let mut probes = Self(Vec::new());
        probes.add_node(&mut points);
        probes
    }

    fn add_node(&mut self, points: &mut [Point]) -> u16 {
        let mut node = ProbeNode {
            x: [0.0; FAN],
            y: [0.0; FAN],
            radius: [f32::NEG_INFINITY; FAN],
            child: [0; FAN],
            leaves: 0,
        };
        let mut each = 1;
        while each * FAN < points.len() {
            each *= FAN;
        }
        sort_into_groups(points, each);
        for (place, group) in points.chunks_mut(each).enumerate() {
            let centre = Bounds::around(group.iter().copied()).centre();
            (node.x[place], node.y[place]) = (centre.x as f32, centre.y as f32);
            node.radius[place] = group.iter().map(|point| point.distance(centre)).fold(0.0, f64::max) as f32;
            if group.len() > 1 {
                node.child[place] = self.add_node(group);
            } else {
                node.leaves |= 1 << place;
            }
        }
        self.0.push(node);
        self.0.len() as u16 - 1
    }

    /// Adds to `found` each point, once moved, that may lie within `reach` of the field's solid.
    #[inline]
    pub fn near(
        &self,
        instructions: Instructions,
        motion: Motion,
        field: &DistanceField,
        reach: f32,
        found: &mut Vec<[f32; 2]>,
    ) {
        let reach = reach + field.error;
        match instructions.set() {
            Set::Portable => self.descend(found, |node| {
                let points: [[f32; 2]; FAN] =
                    std::array::from_fn(|place| motion.apply([node.x[place], node.y[place]]));
                let is_near = |place: usize| field.roughly(points[place]) < node.radius[place] + reach;
                let near = (0..FAN).fold(0, |near, place| near | u32::from(is_near(place)) << place);
                (near, [0, 1].map(|axis| points.map(|point| point[axis])))
            }),
            // SAFETY: an `Instructions` is only ever made for a set that this processor has.
            #[cfg(target_arch = "x86_64")]
            Set::Avx2 => unsafe { self.near_avx2(motion, field, reach, found) },
        }
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    fn near_avx2(&self, motion: Motion, field: &DistanceField, reach: f32, found: &mut Vec<[f32; 2]>) {
        use std::arch::x86_64::*;
        let [cos, sin, right, up] = [
            _mm256_set1_ps(motion.cos),
            _mm256_set1_ps(motion.sin),
            _mm256_set1_ps(motion.shift[0]),
            _mm256_set1_ps(motion.shift[1]),
        ];
        self.descend(found, |node| {
            // SAFETY: a vector is eight floats, whatever their bits.
            let [x, y, radius] =
                unsafe { std::mem::transmute::<[[f32; FAN]; 3], [__m256; 3]>([node.x, node.y, node.radius]) };
            let points = [
                _mm256_add_ps(_mm256_sub_ps(_mm256_mul_ps(x, cos), _mm256_mul_ps(y, sin)), right),
                _mm256_add_ps(_mm256_add_ps(_mm256_mul_ps(x, sin), _mm256_mul_ps(y, cos)), up),
            ];
            let near = _mm256_cmp_ps::<_CMP_LT_OQ>(
                field.roughly_avx2(points),
                _mm256_add_ps(radius, _mm256_set1_ps(reach)),
            );
            // SAFETY: as above.
            (_mm256_movemask_ps(near) as u32, unsafe {
                std::mem::transmute::<[__m256; 2], [[f32; FAN]; 2]>(points)
            })
        });
    }

    /// `test` gives a bit for each circle of a node that is near, and where their centres lie.
    #[inline(always)]
    fn descend(&self, found: &mut Vec<[f32; 2]>, test: impl Fn(&ProbeNode) -> (u32, [[f32; FAN]; 2])) {
        let mut waiting = [0; 64];
        let (mut next, mut count) = (self.0.len() - 1, 0);
        loop {
            let node = &self.0[next];
            let (near, [x, y]) = test(node);
            found.extend(Bits((near & node.leaves).into()).map(|place| [x[place % FAN], y[place % FAN]]));
            for place in Bits((near & !node.leaves).into()) {
                (waiting[count % 64], count) = (node.child[place % FAN], count + 1);
            }
            if count == 0 {
                return;
            }
            count -= 1;
            next = waiting[count % 64].into();
        }
    }
}

/// Halves the points across their longer side, again and again, so that each `each` in a row lie together.
fn sort_into_groups(points: &mut [Point], each: usize) {
    let groups = points.len().div_ceil(each);
    if groups > 1 {
        let bounds = Bounds::around(points.iter().copied());
        let key = |point: &Point| if bounds.width() > bounds.height() { point.x } else { point.y };
        points.select_nth_unstable_by(groups / 2 * each, |a, b| key(a).total_cmp(&key(b)));
        let (first, second) = points.split_at_mut(groups / 2 * each);
        sort_into_groups(first, each);
        sort_into_groups(second, each);
    }
}
