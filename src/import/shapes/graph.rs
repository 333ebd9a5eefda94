//! Loose lines as a graph, from which loops are taken.

use std::collections::HashMap;
use std::f64::consts::TAU;

use crate::error::InputError;
use crate::geometry::Point;
use crate::import::budget::Budget;

/// Points in one cell of this size are one node.
const SAME_POINT: f64 = 1e-5;
/// An edge this near in angle to the one just walked is taken for a copy of it.
const DOUBLING_BACK: f64 = 0.15;
/// Overlapping ends are sought by trying every pair, so only among this many.
const MOST_OVERLAPPING_ENDS: usize = 1000;

#[derive(Default)]
pub struct Graph {
    points: Vec<Point>,
    neighbours: Vec<Vec<usize>>,
    nodes: HashMap<[i64; 2], usize>,
    /// Edges that were added across a gap, the lower node first.
    bridges: HashMap<[usize; 2], Point>,
    /// Edges that are in no loop.
    spare: Vec<[usize; 2]>,
    /// Where an edge was drawn a second time.
    pub doubled: Vec<Point>,
    /// Where a loop crosses a gap.
    pub closed_gaps: Vec<Point>,
    /// Where a line that is no part of a loop joins it at both ends.
    pub dividers: Vec<Point>,
}

fn cell(point: Point, size: f64) -> [i64; 2] {
    [point.x, point.y].map(|value| (value / size).round() as i64)
}

impl Graph {
    pub fn add_line(&mut self, points: &[Point], budget: &mut Budget) -> Result<(), InputError> {
        let nodes: Vec<_> = points.iter().map(|&point| self.node(point)).collect();
        let mut doubled = None;
        for pair in nodes.windows(2).filter(|pair| pair[0] != pair[1]) {
            budget.spend(self.neighbours[pair[0]].len())?;
            if !self.link(pair[0], pair[1]) {
                doubled.get_or_insert(self.points[pair[0]]);
            }
        }
        self.doubled.extend(doubled);
        Ok(())
    }

    /// Joins free ends that are within `gap`: to each other, the closest first, and then to any corner.
    pub fn bridge_gaps(&mut self, gap: f64, budget: &mut Budget) -> Result<(), InputError> {
        let gap = gap.max(2.0 * SAME_POINT) * (1.0 + 1e-9);
        let ends = self.free_ends();
        let mut cells: HashMap<_, Vec<usize>> = HashMap::new();
        for &end in &ends {
            cells.entry(cell(self.points[end], gap)).or_default().push(end);
        }
        let mut near = Vec::new();
        for (node, &point) in self.points.iter().enumerate().filter(|_| !ends.is_empty()) {
            let [column, row] = cell(point, gap);
            for around in (0..9).filter_map(|index| cells.get(&[column + index % 3 - 1, row + index / 3 - 1]))
            {
                budget.spend(around.len() * 32)?;
                let reach = around.iter().map(|&end| (self.points[end].distance(point), end));
                let reach = reach.filter(|&(distance, end)| distance <= gap && end != node);
                near.extend(
                    reach.map(|(distance, end)| (self.neighbours[node].len() > 1, distance, end, node)),
                );
            }
        }
        near.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        for (is_corner, distance, end, node) in near {
            let is_free = |node: usize| self.neighbours[node].len() == 1;
            if is_free(end) && (is_corner || is_free(node)) && !self.leads_to(end, node, 2.0 * gap) {
                self.link(end, node);
                if distance > 100.0 * SAME_POINT {
                    self.bridges.insert([end.min(node), end.max(node)], self.points[end]);
                }
            }
        }
        Ok(())
    }

    /// Where two straight lines each end on the other, one is cut back to meet the other's end.
    pub fn trim_overlaps(&mut self, gap: f64) {
        let ends = self.free_ends();
        for &first in ends.iter().filter(|_| ends.len() <= MOST_OVERLAPPING_ENDS) {
            for &second in ends.iter().filter(|&&second| second > first) {
                let (&[before], &[after]) = (&self.neighbours[first][..], &self.neighbours[second][..])
                else {
                    continue;
                };
                let [a, b, c, d] = [before, first, second, after].map(|node| self.points[node]);
                let overlaps = b.distance_to_segment(c, d) <= gap && c.distance_to_segment(a, b) <= gap;
                if overlaps && before != second && before != after && (b - a).dot(d - c) > 0.0 {
                    self.unlink(before, first);
                    self.link(before, second);
                    self.doubled.push(b);
                }
            }
        }
    }

    /// Removes the loops: the outer edge of each tangle first, then any that are left inside it.
    pub fn take_loops(&mut self, budget: &mut Budget) -> Result<Vec<Vec<Point>>, InputError> {
        let mut order: Vec<_> = (0..self.points.len()).collect();
        order.iter().for_each(|&node| self.prune(node));
        order.retain(|&node| !self.neighbours[node].is_empty());
        let position = |node: &usize| self.points[*node];
        order.sort_by(|a, b| {
            position(a).x.total_cmp(&position(b).x).then(position(a).y.total_cmp(&position(b).y))
        });
        let mut loops = Vec::new();
        for leftmost in order {
            while !self.neighbours[leftmost].is_empty() {
                let walk = self.walk_around(leftmost, budget)?;
                for cycle in cycles(&walk) {
                    for (index, &from) in cycle.iter().enumerate() {
                        let to = cycle[(index + 1) % cycle.len()];
                        self.unlink(from, to);
                        self.closed_gaps.extend(self.bridges.get(&[from.min(to), from.max(to)]));
                    }
                    loops.push(cycle.iter().map(|&node| self.points[node]).collect());
                }
                for pair in walk.windows(2) {
                    if self.unlink(pair[0], pair[1]) {
                        self.spare.push([pair[0], pair[1]]);
                    }
                }
                let divider = walk.iter().find_map(|&node| Some((node, *self.neighbours[node].first()?)));
                self.dividers.extend(divider.map(|(from, to)| (self.points[from] + self.points[to]) * 0.5));
                walk.into_iter().for_each(|node| self.prune(node));
            }
        }
        Ok(loops)
    }

    /// What `take_loops` left, as lines that go straight on where they can.
    pub fn take_spare_lines(&mut self, budget: &mut Budget) -> Result<Vec<Vec<Point>>, InputError> {
        for [from, to] in std::mem::take(&mut self.spare) {
            self.neighbours[from].push(to);
            self.neighbours[to].push(from);
        }
        let mut lines = Vec::new();
        for start in self.free_ends().into_iter().chain(0..self.points.len()) {
            while let Some(&second) = self.neighbours[start].first() {
                let (mut line, mut from, mut next) = (vec![self.points[start]], start, Some(second));
                while let Some(here) = next {
                    budget.spend(self.neighbours[here].len() * 8)?;
                    self.unlink(from, here);
                    line.push(self.points[here]);
                    let bend = |to: &&usize| (self.turn(self.points[from], here, **to) - TAU / 2.0).abs();
                    next = self.neighbours[here].iter().min_by(|a, b| bend(a).total_cmp(&bend(b))).copied();
                    from = here;
                }
                lines.push(line);
            }
        }
        Ok(lines)
    }

    /// Keeps to the outside until it is back at `start`, or would walk an edge the same way twice.
    fn walk_around(&self, start: usize, budget: &mut Budget) -> Result<Vec<usize>, InputError> {
        let (mut walk, mut walked) = (vec![start], std::collections::HashSet::new());
        let (mut behind, mut here) = (self.points[start] - Point::new(1.0, 0.0), start);
        loop {
            budget.spend(self.neighbours[here].len() * 8)?;
            let previous = walk.len().checked_sub(2).map(|index| walk[index]);
            let rank = |to: &&usize| match self.turn(behind, here, **to) {
                _ if Some(**to) == previous => 2.0 * TAU,
                turn if turn < DOUBLING_BACK => turn + TAU,
                turn => turn,
            };
            let next = self.neighbours[here].iter().min_by(|a, b| rank(a).total_cmp(&rank(b)));
            let Some(&next) = next.filter(|&&next| walked.insert((here, next))) else { return Ok(walk) };
            walk.push(next);
            if next == start {
                return Ok(walk);
            }
            (behind, here) = (self.points[here], next);
        }
    }

    /// The angle at `here`, counter-clockwise from the way back to the way on.
    fn turn(&self, behind: Point, here: usize, to: usize) -> f64 {
        let (back, on) = (behind - self.points[here], self.points[to] - self.points[here]);
        back.cross(on).atan2(back.dot(on)).rem_euclid(TAU)
    }

    /// Whether the line that ends at `end` comes from `node`, within this length.
    fn leads_to(&self, end: usize, node: usize, mut length: f64) -> bool {
        let (mut from, mut here) = (end, self.neighbours[end][0]);
        for _ in 0..64 {
            length -= self.points[from].distance(self.points[here]);
            let &[first, second] = &self.neighbours[here][..] else { break };
            if here == node || length < 0.0 {
                break;
            }
            (from, here) = (here, if first == from { second } else { first });
        }
        here == node
    }

    fn prune(&mut self, mut node: usize) {
        while let [next] = self.neighbours[node][..] {
            self.unlink(node, next);
            self.spare.push([node, next]);
            node = next;
        }
    }

    fn free_ends(&self) -> Vec<usize> {
        (0..self.points.len()).filter(|&node| self.neighbours[node].len() == 1).collect()
    }

    fn node(&mut self, point: Point) -> usize {
        *self.nodes.entry(cell(point, SAME_POINT)).or_insert_with(|| {
            self.points.push(point);
            self.neighbours.push(Vec::new());
            self.points.len() - 1
        })
    }

    /// False if they were linked already.
    fn link(&mut self, from: usize, to: usize) -> bool {
        let is_new = !self.neighbours[from].contains(&to);
        if is_new {
            self.neighbours[from].push(to);
            self.neighbours[to].push(from);
        }
        is_new
    }

    /// False if they were not linked.
    fn unlink(&mut self, from: usize, to: usize) -> bool {
        let before = self.neighbours[from].len();
        self.neighbours[from].retain(|&node| node != to);
        self.neighbours[to].retain(|&node| node != from);
        self.neighbours[from].len() < before
    }
}

/// A walk, split wherever it meets itself.
fn cycles(walk: &[usize]) -> Vec<Vec<usize>> {
    let (mut cycles, mut trail, mut places) = (Vec::new(), Vec::new(), HashMap::new());
    for &node in walk {
        if let Some(&place) = places.get(&node) {
            let cycle: Vec<usize> = trail.split_off(place);
            cycle.iter().for_each(|node| _ = places.remove(node));
            cycles.extend(Some(cycle).filter(|cycle| cycle.len() > 2));
        }
        places.insert(node, trail.len());
        trail.push(node);
    }
    cycles
}
