//! Which rules a `skip` passes over. It counts them, so a rule that comes in among them pushes the last one out.

use super::chain::Chain;
use super::effects::{Effects, Span};
use super::names::Selector;
use crate::draft::Facts;

/// Gives each rule that skips the ids of all the rules on which that depends, in order.
///
/// ModSecurity 2 does not count a rule that was removed, and ModSecurity 3 goes on counting in the next phase. Where
/// either may happen, any rule may be skipped.
pub fn resolve(chains: &[Chain], effects: &mut [Effects], selectors: &[Selector]) {
    let picked = effects.iter().flat_map(|effects| &effects.spans).filter_map(|span| match span {
        Span::Picked(selector) => Some(selector.clone()),
        _ => None,
    });
    let selectors: Vec<Selector> = picked.chain(selectors.iter().cloned()).collect();
    let digest = |chains: &[Chain]| {
        let mut ids = Facts::default();
        chains.iter().for_each(|chain| _ = ids.add("id", chain.id().unwrap_or_default()));
        ids.digest()
    };
    let all = digest(chains);
    for (index, effects) in effects.iter_mut().enumerate() {
        let counts = effects
            .spans
            .iter()
            .filter_map(|span| if let Span::Next(count) = span { Some(*count) } else { None });
        let Some(count) = counts.max() else { continue };
        let (later, phase) = (&chains[index + 1..], chains[index].phase());
        let mut of_phase = (1..).zip(later).filter(|(_, chain)| phase.is_some() && chain.phase() == phase);
        let reach = of_phase.nth(count.saturating_sub(1)).map(|(length, _)| &later[..length]);
        let is_counted = |chain: &Chain| !selectors.iter().any(|selector| selector.may_pick(chain));
        let reach = reach.filter(|reach| reach.iter().all(is_counted));
        effects.skipped = Some(reach.map_or(all, digest));
        effects.spans.extend(reach.is_none().then_some(Span::All));
    }
}
