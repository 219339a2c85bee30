//! One attempt to settle every piece of the objective by meeting in the middle.

use super::enclosure::{Enclosing, Geometry};
use super::regions::Regions;
use super::{Plan, join, prove};
use crate::eval::Wide;
use crate::problem::{Halves, Lengths, Piece};
use crate::proof::ledger::{Ledger, Stop};

/// Relative slack: loose pruning is cheaper, but only tight pruning gets past many ties.
const PRECISIONS: [f64; 2] = [1e-6, 1e-10];
/// Rounding errors above this share of the weights that matter swamp them.
const SWAMPING: f64 = 1e-5;

#[derive(Clone, Copy)]
pub struct Attempt {
    /// Without one nothing is pruned, and every word is joined.
    pub geometry: Option<Geometry>,
    /// Later rounds fit their enclosures more tightly.
    pub round: u32,
}

impl Attempt {
    /// Each piece gets the ledger's whole allowance.
    pub fn run(self, ledger: &mut Ledger) -> Result<(), Stop> {
        let problem = ledger.problem;
        let model = problem.dense().ok_or(Stop::Unsuited)?;
        let allowance = ledger.allowance;
        let mut outcome = Ok(());
        for (position, piece) in problem.objective.pieces().into_iter().enumerate() {
            if ledger.is_piece_settled(position) {
                continue;
            }
            // A peak beyond all weights met is, as far as they go, a slope.
            let (lowest, highest) = ledger.extremes;
            let piece = match piece {
                Piece::Peak { centre }
                    if self.geometry.is_some() && (centre > highest || centre < lowest) =>
                {
                    Piece::Slope { sign: if centre > highest { 1.0 } else { -1.0 }, origin: centre }
                }
                piece => piece,
            };
            let sign = if let Piece::Slope { sign, .. } = piece { sign } else { 1.0 };
            ledger.allowance = allowance;
            match self.settle(Halves::new(model, problem.lengths, sign), piece, position, ledger) {
                Err(Stop::Halted) => return Err(Stop::Halted),
                result => outcome = outcome.and(result),
            }
        }
        outcome
    }

    fn settle(self, halves: Halves, piece: Piece, position: usize, ledger: &mut Ledger) -> Result<(), Stop> {
        let regions = self.regions(halves, piece, ledger)?;
        let (Lengths { min, max }, line) = (halves.lengths, ledger.line());
        let is_plain_slope = matches!(piece, Piece::Slope { origin, .. } if origin.is_zero());
        let is_swamped =
            is_plain_slope && line.is_negative() && halves.unit * regions.rounding > line.abs() * SWAMPING;
        if !is_swamped || min == max {
            return self
                .tighten(Plan { halves, regions: &regions, piece, position: Some(position) }, ledger)
                .map(drop);
        }
        // The least of shrinking weights is lost in the errors of short words, so each length goes alone.
        let mut rest = Wide::LOWEST;
        for length in (min..=max).rev() {
            let halves = Halves::new(halves.model, Lengths { min: length, max: length }, halves.sign);
            let regions = self.regions(halves, piece, ledger)?;
            rest = rest.max(self.tighten(Plan { halves, regions: &regions, piece, position: None }, ledger)?);
        }
        ledger.bound_piece(position, rest);
        Ok(())
    }

    fn regions(self, halves: Halves, piece: Piece, ledger: &mut Ledger) -> Result<Regions, Stop> {
        let words = 10f64.powf(halves.lengths.log10_words(halves.model.symbols));
        let is_unaffordable = words * halves.model.states as f64 > join::SPEED * ledger.allowance as f64;
        let enclosing = match (self.geometry, piece) {
            (Some(_), Piece::Peak { .. }) => return Err(Stop::Unsuited),
            (Some(geometry), _) => Some(
                Enclosing::affordable(&halves, geometry, self.round, ledger.allowance, ledger.memory)
                    .ok_or(Stop::OverAllowance)?,
            ),
            (None, _) if is_unaffordable && !ledger.is_unlimited() => return Err(Stop::OverAllowance),
            (None, _) => None,
        };
        ledger.begin("fitting enclosures", None);
        let regions = Regions::new(halves, enclosing, ledger)?;
        // Without a cone, this attempt would repeat the one with ellipsoids before it.
        let is_second = self.geometry == Some(Geometry::in_order(ledger.problem.lengths)[1]);
        if is_second && self.geometry == Some(Geometry::Cone) && !regions.has_cones {
            Err(Stop::OverAllowance)
        } else {
            Ok(regions)
        }
    }

    /// Proves with ever less slack, until the bound is low enough.
    fn tighten(self, plan: Plan, ledger: &mut Ledger) -> Result<Wide, Stop> {
        let mut rest = Wide::HIGHEST;
        for &precision in if self.geometry.is_some() { &PRECISIONS[..] } else { &[0.0] } {
            if rest > ledger.enough() {
                ledger.begin("pruning half-words", None);
                rest = rest.min(prove(plan, precision, ledger)?);
            }
        }
        Ok(rest)
    }
}
