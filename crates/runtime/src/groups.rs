//! The groups under way: who belongs to each, and who leads it.

use crate::column::{Column, HasColumns, Visitor};
use crate::people::{MindId, PersonId};
use serde::{Deserialize, Serialize};
use throng_bundle::{GoalId, MapId, Scenario, Table};
use throng_layers::Vec2;

throng_layers::ids! {
    /// One group under way. Its id is used again once its last member has left.
    pub(crate) struct ActiveGroupId(u32);
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Member {
    pub id: PersonId,
    pub mind: MindId,
    /// For how many seconds they have waited in vain for another member.
    pub waited: f32,
    /// Their lead over that member when the wait began, in metres.
    pub first_lead: f32,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct ActiveGroup {
    /// Keys the random numbers of its plan.
    pub key: u64,
    /// The goal that its leader makes for.
    pub goal: Option<GoalId>,
    pub cohesion: f32,
    /// The leader first.
    pub members: Vec<Member>,
    pub meeting_point: Option<MeetingPoint>,
}

/// Where a group's leader is, or the point that they walk straight to.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct MeetingPoint {
    pub map: MapId,
    pub at: Vec2,
}

impl ActiveGroup {
    pub(crate) fn leader(&self) -> Option<PersonId> {
        self.members.first().map(|member| member.id)
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Groups {
    pub all: Table<ActiveGroupId, ActiveGroup>,
    /// Those without members.
    pub unused: Vec<ActiveGroupId>,
    /// The pull toward their group that is added to each person's desired direction.
    pub pulls: Option<Column<Vec2>>,
}

impl Groups {
    pub(crate) fn new(scenario: &Scenario) -> Groups {
        Groups {
            pulls: (!scenario.groups.is_empty()).then(Column::new),
            ..Groups::default()
        }
    }

    /// Starts a group that has no members yet.
    pub(crate) fn start(&mut self, key: u64, cohesion: f32) -> ActiveGroupId {
        let id = self.unused.pop();
        let id = id.unwrap_or_else(|| self.all.push_and_get_key(ActiveGroup::default()));
        self.all[id] = ActiveGroup {
            key,
            cohesion,
            ..ActiveGroup::default()
        };
        id
    }

    /// Gives the leader, who is the first to join.
    pub(crate) fn join(&mut self, group: ActiveGroupId, id: PersonId, mind: MindId) -> PersonId {
        let members = &mut self.all[group].members;
        members.push(Member {
            id,
            mind,
            ..Member::default()
        });
        members[0].id
    }
}

impl HasColumns for Groups {
    fn visit_columns<'a>(&'a mut self, visit: Visitor<'_, 'a>) {
        if let Some(pulls) = &mut self.pulls {
            visit(pulls);
        }
    }
}
