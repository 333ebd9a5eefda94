//! Finds the loops that are parts of letters: those of a plotter's pen, and those of text turned to curves.
//!
//! A lone O cannot be told from a hole. What tells writing is a row of shapes of one size that all differ.

use std::collections::HashMap;

use super::containment::Family;
use super::contour::{BoxIndex, Contour, length};
use crate::error::InputError;
use crate::geometry::Bounds;
use crate::import::budget::Budget;
use crate::import::drawing::{Stroke, Style};

const LARGEST_LETTER: f64 = 60.0;
/// With few letters to go by, only those up to this size are taken for writing.
pub const LARGEST_DIGIT: f64 = 25.0;
/// Of a letter's size: the widest gap to the next letter, and how much smaller that one may be.
const WIDEST_GAP: f64 = 0.9;
const LEAST_SHARE: f64 = 0.2;

/// A sign says how sure it is that a loop is writing. The surer ones sort last.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sign {
    #[default]
    None,
    /// It looks like a letter of a stencil, which may well be cut.
    Likely,
    /// It stands among open strokes, or among letters whose insides would fall out.
    Sure,
}

/// Lettering gives the sign of each loop and of each open line.
pub struct Lettering {
    pub loops: Vec<Sign>,
    pub lines: Vec<Sign>,
}

/// A glyph is a loop or an open line that is small enough to be part of a letter.
struct Glyph<'a> {
    /// Among the loops, or among the lines.
    index: usize,
    is_loop: bool,
    style: &'a Style,
    bounds: Bounds,
    length: f64,
    /// A line that bends, or a loop that is thin and winds as a letter's outline does.
    is_letter_like: bool,
    holds_loop: bool,
}

pub fn size(bounds: Bounds) -> f64 {
    bounds.width().max(bounds.height())
}

pub fn find(
    loops: &[Contour],
    families: &[Family],
    lines: &[Stroke],
    budget: &mut Budget,
) -> Result<Lettering, InputError> {
    let mut found = Lettering { loops: vec![Sign::None; loops.len()], lines: vec![Sign::None; lines.len()] };
    let glyphs = glyphs(loops, families, lines);
    if !glyphs.iter().any(|glyph| glyph.is_letter_like) {
        return Ok(found);
    }
    let mut written = Vec::new();
    for word in words(&glyphs, budget)? {
        let sign = sign_of(&word, budget)?;
        for glyph in &word {
            *if glyph.is_loop { &mut found.loops[glyph.index] } else { &mut found.lines[glyph.index] } = sign;
        }
        if sign != Sign::None {
            written.push((word, sign));
        }
    }
    // A pen that writes somewhere is the pen of a lone 8 or O as well.
    let mut by_pen: HashMap<_, Vec<&Glyph>> = HashMap::new();
    glyphs.iter().for_each(|glyph| by_pen.entry(glyph.style.pen()).or_default().push(glyph));
    for of_pen in by_pen.values() {
        let strokes: Vec<_> =
            of_pen.iter().copied().filter(|glyph| !glyph.is_loop && glyph.is_letter_like).collect();
        let loops = || of_pen.iter().filter(|glyph| glyph.is_loop);
        let written = loops().filter(|glyph| found.loops[glyph.index] != Sign::None).count();
        let writes =
            (kinds(&strokes) >= 3 && strokes.len() > loops().count()) || 2 * written > loops().count();
        for glyph in loops().filter(|_| writes) {
            found.loops[glyph.index] = found.loops[glyph.index].max(Sign::Likely);
        }
    }
    mark_round_letters(loops, &written, &mut found, budget)?;
    Ok(found)
}

/// Circles are left out, since rows of them are stitch holes.
fn glyphs<'a>(loops: &'a [Contour], families: &[Family], lines: &'a [Stroke]) -> Vec<Glyph<'a>> {
    let of_loop = |(index, contour): (usize, &'a Contour)| {
        let (round, bounds) = (length(&contour.line()), contour.bounds);
        let holds_loop =
            families[index].children.iter().any(|&child| loops[child].style.pen() == contour.style.pen());
        let is_letter_like =
            holds_loop || (2.0 * contour.area / round < 0.25 * size(bounds) && contour.is_concave());
        Glyph {
            index,
            is_loop: true,
            style: &contour.style,
            bounds,
            length: round,
            is_letter_like,
            holds_loop,
        }
    };
    let of_line = |(index, line): (usize, &'a Stroke)| {
        let (length, chord) =
            (length(&line.points), line.points[0].distance(line.points[line.points.len() - 1]));
        let is_letter_like = length > 1.15 * chord;
        Glyph {
            index,
            is_loop: false,
            style: &line.style,
            bounds: line.bounds(),
            length,
            is_letter_like,
            holds_loop: false,
        }
    };
    let is_small = |bounds: Bounds, style: &Style| {
        size(bounds) > 0.0
            && size(bounds) <= LARGEST_LETTER
            && style.is_unsettled()
            && !style.dashed
            && !style.fill
    };
    let loops = loops.iter().enumerate().filter(|(index, contour)| {
        // The largest loop is a piece, however small.
        *index > 0 && is_small(contour.bounds, &contour.style) && !contour.is_round()
    });
    let lines = lines.iter().enumerate().filter(|(_, line)| is_small(line.bounds(), &line.style));
    loops.map(of_loop).chain(lines.map(of_line)).collect()
}

/// The runs of glyphs in one pen and of a like size that stand close together.
fn words<'a>(glyphs: &'a [Glyph<'a>], budget: &mut Budget) -> Result<Vec<Vec<&'a Glyph<'a>>>, InputError> {
    let mut index = BoxIndex::sized_for(glyphs.iter().map(|glyph| glyph.bounds));
    glyphs.iter().try_for_each(|glyph| index.push(glyph.bounds, budget))?;
    let (mut is_taken, mut words) = (vec![false; glyphs.len()], Vec::new());
    for (first, glyph) in glyphs.iter().enumerate().filter(|(_, glyph)| glyph.is_letter_like) {
        if std::mem::replace(&mut is_taken[first], true) {
            continue;
        }
        let (mut word, mut done) = (vec![glyph], 0);
        while let Some(&glyph) = word.get(done) {
            let own = size(glyph.bounds);
            for near in index.touching(glyph.bounds.grown(WIDEST_GAP * own), budget)? {
                let (other, theirs) = (&glyphs[near], size(glyphs[near].bounds));
                let is_alike = other.style.pen() == glyph.style.pen()
                    && own.min(theirs) >= LEAST_SHARE * own.max(theirs);
                if is_alike && !std::mem::replace(&mut is_taken[near], true) {
                    word.push(other);
                }
            }
            done += 1;
        }
        words.push(word);
    }
    Ok(words)
}

fn sign_of(word: &[&Glyph], budget: &mut Budget) -> Result<Sign, InputError> {
    let (loops, mut lines): (Vec<&Glyph>, Vec<&Glyph>) = word.iter().partition(|glyph| glyph.is_loop);
    budget.spend(loops.len().min(100) * word.len())?;
    // The centre lines of a slot are no strokes of a pen.
    let marks_centre = |line: &Glyph, slot: &Glyph| line.bounds.centre().distance(slot.bounds.centre()) < 0.1;
    lines.retain(|line| line.is_letter_like || !loops.iter().take(100).any(|slot| marks_centre(line, slot)));
    let bent: Vec<_> = lines.iter().copied().filter(|line| line.is_letter_like).collect();
    let letters: Vec<_> = loops.iter().copied().filter(|glyph| glyph.is_letter_like).take(100).collect();
    // Slanted writing has no level baseline, but the insides of its letters show it.
    let has_insides = letters.iter().any(|glyph| glyph.holds_loop && size(glyph.bounds) <= LARGEST_DIGIT);
    let is_row = kinds(&letters) >= 3
        && 3 * letters.len() >= loops.len().min(100)
        && (has_insides || shares_baseline(&letters));
    let is_short_word =
        loops.len() <= 6 && bent.len() <= 2 && is_short_word(&loops, bent.iter().chain(&letters).copied());
    Ok(
        if (kinds(&bent) >= 2 && kinds(&lines) >= 3)
            || (is_row && letters.iter().any(|glyph| glyph.holds_loop))
        {
            Sign::Sure
        } else if is_row || is_short_word || (!bent.is_empty() && kinds(&lines) >= 2) {
            Sign::Likely
        } else {
            Sign::None
        },
    )
}

/// Such as a size: a digit with an inside, or two different ones of one height.
fn is_short_word<'a>(loops: &[&Glyph], mut letters: impl Iterator<Item = &'a Glyph<'a>>) -> bool {
    letters.any(|letter| {
        let is_beside = |other: &&Glyph| {
            let (one, two) = (letter.bounds, other.bounds);
            let is_level =
                (one.min.y - two.min.y).abs().max((one.max.y - two.max.y).abs()) < 0.08 * one.height();
            is_level
                && !one.touches(two)
                && (other.is_letter_like || !letter.is_loop)
                && kinds(&[letter, other]) == 2
        };
        size(letter.bounds) <= LARGEST_DIGIT && (letter.holds_loop || loops.iter().any(is_beside))
    })
}

/// How many different shapes there are, by their length. Slits and ornaments repeat, and letters do not.
fn kinds(glyphs: &[&Glyph]) -> usize {
    let mut lengths: Vec<_> = glyphs.iter().map(|glyph| glyph.length).collect();
    lengths.sort_by(f64::total_cmp);
    lengths.dedup_by(|longer, shorter| *longer < 1.01 * *shorter);
    lengths.len()
}

/// Whether three different letters stand on one level or upright line.
fn shares_baseline(letters: &[&Glyph]) -> bool {
    let sides = |Bounds { min, max }: Bounds| [min.y, max.y, min.x, max.x];
    let is_baseline = |letter: &Glyph, side: usize| {
        let is_on = |other: &&Glyph| {
            (sides(other.bounds)[side] - sides(letter.bounds)[side]).abs() < 0.04 * size(letter.bounds)
        };
        kinds(&letters.iter().copied().filter(is_on).collect::<Vec<_>>()) >= 3
    };
    letters.iter().take(8).any(|letter| (0..4).any(|side| is_baseline(letter, side)))
}

/// A circle that stands in a word, and is as high as its letters, is an O.
fn mark_round_letters(
    loops: &[Contour],
    written: &[(Vec<&Glyph>, Sign)],
    found: &mut Lettering,
    budget: &mut Budget,
) -> Result<(), InputError> {
    let glyphs: Vec<_> = written.iter().flat_map(|(word, _)| word).collect();
    let mut index = BoxIndex::sized_for(glyphs.iter().map(|glyph| glyph.bounds));
    glyphs.iter().try_for_each(|glyph| index.push(glyph.bounds, budget))?;
    for (contour, sign) in loops.iter().zip(&mut found.loops).filter(|(contour, _)| contour.is_round()) {
        let own = size(contour.bounds);
        let is_beside = |near: usize| {
            glyphs[near].style.pen() == contour.style.pen()
                && (0.65..1.1).contains(&(own / size(glyphs[near].bounds)))
        };
        if index.touching(contour.bounds.grown(0.5 * own), budget)?.into_iter().any(is_beside) {
            *sign = Sign::Likely;
        }
    }
    Ok(())
}
