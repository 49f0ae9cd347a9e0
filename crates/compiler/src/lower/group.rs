//! The `group` declaration.

use crate::check::Checker;
use crate::context::{Checked, all};
use crate::fields::declaration;
use crate::fields::spec::{factor, name, names};
use crate::schema::kinds::Kind;
use throng_bundle::{AgentTypeId, Group, GroupId, MAX_MEMBERS, Table};

declaration! {
    /// People who come together, share a plan and keep together.
    struct GroupDecl for Kind::Group;

    /// A type for each of them.
    members: Vec<AgentTypeId> = names(),
    /// The first member of this type leads; by default the first of all.
    leader: Option<AgentTypeId> = name().optional(),
    /// How tightly they keep together: 1 for a family, 0.2 for acquaintances, 0 for not at all.
    cohesion: f32 = factor(0.0, 100.0).or("1"),
}

pub(super) fn lower(checker: &mut Checker) -> Checked<Table<GroupId, Group>> {
    let groups: Vec<GroupDecl> = checker.read_all()?;
    all(groups.into_iter().map(|group| group.lower(checker))).map(Table::from)
}

impl GroupDecl {
    fn lower(self, checker: &mut Checker) -> Checked<Group> {
        let mut members = self.members.value;
        if !(1..=MAX_MEMBERS).contains(&members.len()) {
            let message = format!(
                "a group has from 1 to {MAX_MEMBERS} members, not {}",
                members.len()
            );
            return checker.fail(
                self.members.span,
                message,
                "for example `[adult, adult, child]`",
            );
        }
        let leader_type = self.leader.value.unwrap_or(members[0]);
        let Some(leader) = members.iter().position(|&member| member == leader_type) else {
            let message = "the leader is not among the members";
            return checker.fail(self.leader.span, message, "add this type to `members`");
        };
        // The bundle lists the leader first.
        members[..=leader].rotate_right(1);
        Ok(Group {
            name: self.name,
            members,
            cohesion: self.cohesion.value,
        })
    }
}
