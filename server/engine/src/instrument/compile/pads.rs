//! Touch layouts: the zones of a pad, and what each finger does in them.

use super::drives::PHYSICAL_AND_CONTROLS;
use super::{Compiler, Outcome};
use crate::instrument::design::{Drive, FingerRole, Pad, Source, Wiring, Zone};
use crate::instrument::document::Value;
use crate::instrument::keys::{HandKeys, Type};
use crate::interface;

const MOST_ZONES: usize = 256;
const MOST_ROLES: usize = 8;
const FINGER_SOURCES: &[(&str, Source)] = &[
    ("x", Source::X),
    ("y", Source::Y),
    ("pressure", Source::Pressure),
    ("vx", Source::SpeedX),
    ("vy", Source::SpeedY),
    ("touch", Source::Touch),
];

/// In a zone that is split over a row, each slice takes its own member of every row.
#[derive(Clone, Copy)]
struct Slice {
    member: usize,
    /// The size of the row.
    of: usize,
}

impl Slice {
    fn pick(self, all: Vec<usize>) -> Vec<usize> {
        if all.len() == self.of { vec![all[self.member]] } else { all }
    }
}

impl Compiler {
    pub(super) fn add_pad(&mut self, name: &str, table: &Value) -> Outcome {
        let part = self.add_single(name, Type::Pad, table)?;
        let drives = self.drives(
            table.get("drives"),
            &[("mean-pressure", Source::MeanPressure)],
            PHYSICAL_AND_CONTROLS,
        )?;
        let mut zones = Vec::new();
        for zone in table.require("zones")?.list()? {
            zones.append(&mut self.zones(zone)?);
            if zones.len() > MOST_ZONES {
                return Err(zone.error(format!("a pad has at most {MOST_ZONES} zones")));
            }
        }
        self.parts[part].wiring = Wiring::Pad(Pad { zones, drives });
        Ok(())
    }

    fn zones(&self, table: &Value) -> Outcome<Vec<Zone>> {
        table.allow_only(&["label", "x", "y", "each", "members", "split", "frets", "fingers"])?;
        let side = |key| table.get(key).map_or(Ok([0.0, 1.0]), |side| side.span_within(0.0, 1.0));
        let whole = [side("x")?, side("y")?];
        let label = table.get("label").map_or(Ok(""), Value::text)?.chars().take(64).collect::<String>();
        let Some(each) = table.get("each") else {
            return Ok(vec![self.zone(table, whole, label, Slice { member: 0, of: 1 })?]);
        };

        let row = self.find_parts(each, &each.name()?, PHYSICAL_AND_CONTROLS)?;
        let size = row.len() as f64;
        let [first, last] =
            table.get("members").map_or(Ok([1.0, size]), |members| members.span_within(1.0, size))?;
        let axis = table.get("split").map_or(Ok(0), |split| split.choice(&["columns", "rows"]))?;
        let (members, [from, to]) = (first as usize - 1..last as usize, whole[axis]);
        let edge = |index: usize| from + (to - from) * index as f64 / members.len() as f64;
        let slice = |(index, member): (usize, usize)| {
            let mut bounds = whole;
            bounds[axis] = [edge(index), edge(index + 1)];
            self.zone(
                table,
                bounds,
                self.parts[row.start + member].name.clone(),
                Slice { member, of: row.len() },
            )
        };
        members.clone().enumerate().map(slice).collect()
    }

    fn zone(&self, table: &Value, [x, y]: [[f64; 2]; 2], label: String, slice: Slice) -> Outcome<Zone> {
        let fingers = table.require("fingers")?;
        if !(1..=MOST_ROLES).contains(&fingers.list()?.len()) {
            return Err(fingers.error(format!("a zone has 1 to {MOST_ROLES} fingers")));
        }
        let mut outline =
            interface::Zone { x, y, label, parts: Vec::new(), fingers: Vec::new(), frets: Vec::new() };
        let mut roles = Vec::new();
        for finger in fingers.list()? {
            finger.allow_only(&["role", "drives", "strikes"])?;
            let role = finger.require("role")?.text()?.chars().take(64).collect();
            let drives = self.drives(finger.get("drives"), FINGER_SOURCES, PHYSICAL_AND_CONTROLS)?;
            let drives: Vec<_> =
                drives.into_iter().map(|drive| Drive { to: slice.pick(drive.to), ..drive }).collect();
            let strikes = match finger.get("strikes") {
                Some(name) => {
                    slice.pick(self.find_parts(name, &name.name()?, &[Type::Pluck, Type::Hammer])?.collect())
                }
                None => Vec::new(),
            };
            let describe = |drive: &Drive| {
                let &(from, _) = FINGER_SOURCES.iter().find(|(_, source)| *source == drive.from)?;
                let to = &self.parameters[drive.to[0]];
                let (part, key) = (self.parts[to.part].name.clone(), to.key.name());
                Some(interface::Drive { from, part, key, curve: drive.curve.clone() })
            };
            outline.fingers.push(interface::Finger {
                role,
                strikes: !strikes.is_empty(),
                drives: drives.iter().filter_map(describe).collect(),
            });
            roles.push(FingerRole { drives, strikes });
        }

        let drives = || roles.iter().flat_map(|role| &role.drives);
        let driven = drives().flat_map(|drive| &drive.to).map(|&parameter| self.parameters[parameter].part);
        for part in driven.chain(roles.iter().flat_map(|role| role.strikes.iter().copied())) {
            if !outline.parts.contains(&self.parts[part].name) {
                outline.parts.push(self.parts[part].name.clone());
            }
        }
        if let Some(frets) = table.get("frets") {
            let stops = |drive: &&Drive| {
                let part = &self.parts[self.parameters[drive.to[0]].part];
                drive.from == Source::X
                    && part.kind == Type::Finger
                    && drive.to[0] == HandKeys::ids(part).position
            };
            let drive = drives()
                .find(stops)
                .ok_or_else(|| frets.error("no finger's position is driven from x here"))?;
            let semitones = 1..=frets.number_within(0.0, 60.0)? as usize;
            let places =
                semitones.filter_map(|semitone| input_for(&drive.curve, (-(semitone as f64) / 12.0).exp2()));
            outline.frets = places.map(|place| x[0] + place * (x[1] - x[0])).collect();
        }
        Ok(Zone { outline, roles })
    }
}

/// Where a curve first passes through a value.
fn input_for(curve: &[f64], value: f64) -> Option<f64> {
    let crossing = |(index, pair): (usize, &[f64])| {
        let share = (value - pair[0]) / (pair[1] - pair[0]);
        (0.0..=1.0).contains(&share).then(|| (index as f64 + share) / (curve.len() - 1) as f64)
    };
    curve.windows(2).enumerate().find_map(crossing)
}
