//! Step 3 of the paper's algorithm, for all conflicts at once: who is resolved with whom, and when.

use super::criticality::Outlook;
use crate::column::{Column, Row};
use crate::people::Identity;

/// One person, or two who are most critical with each other.
#[derive(Clone, Copy)]
pub(super) struct Conflict {
    pub first: Row,
    pub second: Option<Row>,
    wave: u32,
}

impl Conflict {
    pub(super) fn members(&self) -> impl Iterator<Item = Row> + use<> {
        [self.first].into_iter().chain(self.second)
    }
}

#[derive(Default)]
pub(super) struct Conflicts {
    /// In the order of their waves.
    all: Vec<Conflict>,
    /// The wave in which each person is resolved; 0 while there is none.
    wave_of: Column<u32>,
    /// Those who are critical, the most urgent first.
    critical: Vec<Row>,
}

impl Conflicts {
    pub(super) fn schedule(&mut self, outlooks: &Column<Outlook>, identities: &Column<Identity>) {
        let Conflicts {
            all,
            wave_of,
            critical,
        } = self;
        critical.clear();
        critical.extend(outlooks.keys().filter(|&row| outlooks[row].time.is_some()));
        critical.sort_unstable_by_key(|&row| {
            (outlooks[row].time.map(f32::to_bits), identities[row].id)
        });
        wave_of.clear();
        wave_of.resize(outlooks.len(), 0);
        all.clear();
        for &first in &*critical {
            if wave_of[first] > 0 {
                continue;
            }
            let is_open = |&other: &Row| wave_of[other] == 0 && outlooks[other].time.is_some();
            let second = outlooks[first].partner.filter(is_open);
            let mut conflict = Conflict {
                first,
                second,
                wave: 0,
            };
            let around = conflict
                .members()
                .flat_map(|row| outlooks[row].neighbours());
            conflict.wave = 1 + around.map(|other| wave_of[other]).max().unwrap_or(0);
            conflict
                .members()
                .for_each(|row| wave_of[row] = conflict.wave);
            all.push(conflict);
        }
        all.sort_by_key(|conflict| conflict.wave);
    }

    pub(super) fn waves(&self) -> impl Iterator<Item = &[Conflict]> {
        self.all.chunk_by(|a, b| a.wave == b.wave)
    }
}
