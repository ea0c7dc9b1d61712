//! Shares the reductions of one layout among sheets that are alike, and rations the search for them.

use std::sync::Arc;

use super::found::Reduction;
use crate::port::Port;
use crate::resonator::Sheet;

/// No search begins once the others have taken this much work, which is that of the longest one.
const MOST_WORK_IN_ALL: u64 = 10_000_000_000;

struct Searched {
    sheet: Arc<Sheet>,
    ports: Vec<Port>,
    reduction: Option<Arc<Reduction>>,
}

#[derive(Default)]
pub struct Reducer {
    searched: Vec<Searched>,
    work: u64,
    /// The sheets that keep their grids for want of time.
    pub passed_over: usize,
}

impl Reducer {
    pub fn reduce(&mut self, sheet: &Arc<Sheet>, ports: &[Port], rate: f64) -> Option<Arc<Reduction>> {
        let place = |port: &Port| (port.place.spot, port.place.movable);
        let is_alike = |other: &&Searched| {
            other.sheet.build == sheet.build && other.ports.iter().map(place).eq(ports.iter().map(place))
        };
        if let Some(alike) = self.searched.iter().find(is_alike) {
            return alike.reduction.clone();
        }
        let problem = Reduction::pose(sheet, ports)?;
        if self.work >= MOST_WORK_IN_ALL {
            self.passed_over += 1;
            return None;
        }
        let reduction = Reduction::find(sheet, problem, rate, &mut self.work).map(Arc::new);
        self.searched.push(Searched {
            sheet: sheet.clone(),
            ports: ports.to_vec(),
            reduction: reduction.clone(),
        });
        reduction
    }
}
