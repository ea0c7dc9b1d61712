//! Divides a batch that has to wait, so that the voices for which nothing waits have their part of it now.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Arc;

use stickslip_protocol::pattern::Segment;

use super::waiting::WaitingRoom;
use crate::claims::Claims;
use crate::request::{Batch, Effect, Item};
use crate::roster::Roster;

/// Whether a bundle that starts voices also reads some. Later writes would overtake what it reads.
pub fn reads_beside_a_build(batch: &Batch) -> bool {
    builds_in_company(batch) && batch.items.iter().any(|item| item.request.effect() == Effect::Reads)
}

/// Such a bundle is a change of the rig, whose other messages are meant for the same sample.
fn builds_in_company(batch: &Batch) -> bool {
    batch.items.len() > 1 && batch.items.iter().any(|item| item.request.may_build())
}

/// Takes out of `batch` all that can go ahead of what waits, with each voice's messages still in order.
pub fn take_free_part(batch: &mut Batch, waiting: &WaitingRoom, roster: &mut Roster) -> Batch {
    let stays_whole = builds_in_company(batch);
    let mut claims = Cow::Borrowed(waiting.claims());
    let mut free = Vec::new();
    let mut items = std::mem::take(&mut batch.items).into_iter().peekable();
    while let Some(mut item) = items.next() {
        if !stays_whole || item.request.effect() == Effect::Reads {
            let is_first = waiting.is_empty() && batch.items.is_empty();
            if is_first || !item.must_wait(&claims) {
                free.push(item);
                continue;
            }
            if !claims.has_every_voice() {
                free.extend(portion_for_free_voices(&mut item, &claims, roster));
            } else if waiting.is_overdue() {
                free.extend(portion_for_present_voices(&mut item, &claims, roster));
            }
        }
        if items.peek().is_some() {
            item.claim(claims.to_mut(), roster);
        }
        batch.items.push(item);
    }
    Batch { time: batch.time, items: free }
}

/// Leaves `item` with the voices that are claimed.
fn portion_for_free_voices(item: &mut Item, claims: &Claims, roster: &Roster) -> Option<Item> {
    let voices = item.request.voices().filter(|voices| voices.literal().is_none())?;
    let names = match item.names() {
        Some(names) if names.iter().all(|name| claims.has_name(name)) => return None,
        Some(names) => names.to_vec(),
        None => names_matching(voices, claims, roster),
    };
    let copy = item.request.copy().filter(|copy| !copy.must_wait(&claims.beside_voices()))?;
    let (claimed, free) = names.into_iter().partition(|name| claims.has_name(name));
    let mut portion = item.further_portion(copy);
    portion.reach_mut().narrow_to(free);
    item.reach_mut().narrow_to(claimed);
    Some(portion)
}

/// Of the voices that are there, fading out, or still to come.
fn names_matching(voices: &Segment, claims: &Claims, roster: &Roster) -> Vec<Arc<str>> {
    let names = roster.names_in_mixer().chain(claims.names()).filter(|name| voices.matches(name));
    names.collect::<BTreeSet<_>>().into_iter().cloned().collect()
}

/// A scene is slow to come from the disk, and may replace any voice. Those that are there are played meanwhile,
/// and `item` is left for any that the scene brings.
fn portion_for_present_voices(item: &mut Item, claims: &Claims, roster: &mut Roster) -> Option<Item> {
    if !matches!(item.request.effect(), Effect::Writes | Effect::PlaysNotes) {
        return None;
    }
    let voices = item.request.voices()?;
    roster.narrow(item.reach());
    let present = roster.matching(voices).into_iter().map(|member| member.handle.clone());
    let free: Vec<_> = present.filter(|voice| !claims.has_by_name(&voice.name)).collect();
    roster.widen();
    let copy = item.request.copy().filter(|_| !free.is_empty())?;
    let mut portion = item.further_portion(copy);
    portion.reach_mut().narrow_to(free.iter().map(|voice| Arc::clone(&voice.name)).collect());
    item.reach_mut().leave_out(free.iter().map(|voice| voice.id));
    Some(portion)
}
