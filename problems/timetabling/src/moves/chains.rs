//! Kempe chains: an event goes to another slot, what it clashes with there comes back, and so on.

use super::indexed::{IndexedSchedule, InstanceTables, SlotExchange};
use crate::instance::bits::BitMatrix;
use crate::timetable::schedule::SlotPlan;

impl InstanceTables {
    /// The chain that takes `event` to `slot`.
    pub(super) fn kempe_chain(
        &self,
        indexed: &IndexedSchedule,
        event: usize,
        slot: usize,
    ) -> Option<SlotExchange> {
        let (schedule, instance) = (&indexed.schedule, &*self.instance);
        if !schedule.is_placed(event) || schedule.slot_of(event) == slot {
            return None;
        }
        if instance.has_blocks {
            return self.block_chain(indexed, event, slot, &instance.barred);
        }
        let mut chain = SlotExchange::new(event, schedule.slot_of(event), slot);
        for link in 0.. {
            let Some((event, to)) = chain.moves().nth(link) else { break };
            if instance.barred.get(to, event) {
                return None;
            }
            let back = schedule.slot_of(event);
            schedule.clashing(event, to, instance).try_for_each(|it| chain.include(it, back))?;
        }
        self.keeps_order(indexed, &chain).then_some(chain)
    }

    /// The chain that takes `event` to `slot` among events of any length. Those in its way, for its
    /// people or for a room, go back by as many slots; so a double lesson changes places with two
    /// single ones. If it moves by less than its length, they go to the periods that it leaves.
    pub(super) fn block_chain(
        &self,
        indexed: &IndexedSchedule,
        event: usize,
        slot: usize,
        barred: &BitMatrix,
    ) -> Option<SlotExchange> {
        let (schedule, instance) = (&indexed.schedule, &*self.instance);
        let (from, pool) = (schedule.slot_of(event), schedule.pool());
        let mut chain = SlotExchange::new(event, from, slot);
        let forth = slot as isize - from as isize;
        let back = -forth.signum() * forth.abs().max(instance.length(event) as isize);
        for link in 0.. {
            let Some((event, to)) = chain.moves().nth(link).filter(|&(_, to)| to != pool) else {
                break;
            };
            if barred.get(to, event) {
                return None;
            }
            let shift = if (to > schedule.slot_of(event)) == (forth > 0) { back } else { forth };
            let displace = |chain: &mut SlotExchange, other: usize| {
                let shifted = schedule.slot_of(other).checked_add_signed(shift);
                let to = if from == pool { pool } else { shifted.filter(|&to| to < pool)? };
                chain.include(other, to)
            };
            schedule.clashing(event, to, instance).try_for_each(|it| displace(&mut chain, it))?;
            let so_far = chain;
            let leaves = |other| so_far.target_of(other).is_some();
            let evicted = schedule.rooms().evictions(event, to, instance, leaves, |_| 1)?;
            evicted.into_iter().try_for_each(|other| displace(&mut chain, other))?;
        }
        (!self.collides(schedule, &chain) && self.keeps_order(indexed, &chain)).then_some(chain)
    }

    /// Whether two events of `chain` would clash where they arrive.
    fn collides(&self, schedule: &SlotPlan, chain: &SlotExchange) -> bool {
        let instance = &*self.instance;
        let placed = chain.moves().filter(|&(_, to)| to != schedule.pool());
        placed.clone().enumerate().any(|(at, one)| {
            let meets = |other| instance.overlap(one, other);
            let mut earlier = placed.clone().take(at);
            earlier.any(|other| meets(other) && instance.conflicts.get(one.0, other.0))
        })
    }
}
