//! The kinds of declaration: how each is spelt, where it may stand, and the id that its name
//! resolves to. The keys of a kind are in its own file under `lower`.

use throng_bundle::{
    ActionNameId, AgentTypeId, AttractionId, DoorId, EmotionId, GlobalId, GoalId, GroupId,
    HazardId, InclinationId, LiftId, MapId, MeasureId, Movement, RoutineId, SituationId, SpawnId,
    StairsId, StateId, VariableId,
};
use throng_syntax::tree::Declaration;

/// What follows the first word of a declaration.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Shape {
    /// `kind NAME = VALUE`
    Value,
    /// `kind NAME { ... }`
    Named,
    /// `kind "Title" { ... }`, at most once.
    Titled,
    /// `kind { ... }`, where a name is allowed.
    Anonymous,
    /// `kind NAME`
    Bare,
}

/// The id of a declaration, which is its position among those of its kind.
pub(crate) trait DeclaredId: Copy + From<usize> + Into<usize> {
    const KIND: Kind;
}

throng_layers::ids! {
    /// A signal. In the bundle the signals are globals, and come after the variables.
    pub(crate) struct SignalId(u32);
}

macro_rules! kinds {
    ($($kind:ident = $word:literal, $shape:ident $(, $id:ty)?;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub(crate) enum Kind {
            $($kind,)*
            /// The block of parameters of a movement model.
            Model(Movement),
            /// A variable that each person has: a `var` in an `agent`, or an emotion. No word
            /// declares this kind, but it has its own names.
            OwnVar,
        }

        impl Kind {
            /// Every kind that a script can declare, in the order of the reference.
            pub(crate) fn all() -> impl Iterator<Item = Kind> {
                [$(Kind::$kind),*].into_iter().chain(Movement::ALL.map(Kind::Model))
            }

            pub(crate) fn name(self) -> &'static str {
                match self {
                    $(Kind::$kind => $word,)*
                    Kind::Model(movement) => movement.name(),
                    Kind::OwnVar => "own var",
                }
            }

            pub(crate) fn shape(self) -> Shape {
                match self {
                    $(Kind::$kind => Shape::$shape,)*
                    Kind::Model(_) => Shape::Anonymous,
                    Kind::OwnVar => Shape::Value,
                }
            }
        }

        $($(impl DeclaredId for $id {
            const KIND: Kind = Kind::$kind;
        })?)*
    };
}

kinds! {
    Scenario = "scenario", Titled;
    Param = "param", Value;
    Let = "let", Value;
    Map = "map", Named, MapId;
    Room = "room", Named;
    Stairs = "stairs", Named, StairsId;
    Stairwell = "stairwell", Named;
    Lift = "lift", Named, LiftId;
    Goal = "goal", Named, GoalId;
    Agent = "agent", Named, AgentTypeId;
    Spawn = "spawn", Anonymous, SpawnId;
    Measure = "measure", Named, MeasureId;
    Layer = "layer", Named, AttractionId;
    Door = "door", Named, DoorId;
    Hazard = "hazard", Named, HazardId;
    Smoke = "smoke", Named;
    Tenability = "tenability", Anonymous;
    Sign = "sign", Anonymous;
    Congestion = "congestion", Anonymous;
    Plan = "plan", Named, RoutineId;
    Signal = "signal", Bare, SignalId;
    Var = "var", Value, GlobalId;
    Situation = "situation", Named, SituationId;
    State = "state", Named, StateId;
    Action = "action", Named, ActionNameId;
    Sensor = "sensor", Value;
    Inclination = "inclination", Named, InclinationId;
    Effect = "effect", Anonymous;
    Emotion = "emotion", Named, EmotionId;
    Group = "group", Named, GroupId;
    Report = "report", Anonymous;
}

impl DeclaredId for VariableId {
    const KIND: Kind = Kind::OwnVar;
}

impl Kind {
    pub(crate) fn find(word: &str) -> Option<Kind> {
        Kind::all().find(|kind| kind.name() == word)
    }

    /// None if the declaration's first word is not a kind.
    pub(crate) fn of(declaration: &Declaration) -> Option<Kind> {
        Kind::find(&declaration.kind.text)
    }

    /// The kinds in whose braces it may stand.
    pub(crate) fn parents(self) -> &'static [Kind] {
        match self {
            Kind::Var => &[Kind::Agent],
            Kind::State => &[Kind::Agent, Kind::Situation],
            Kind::Action => &[Kind::State],
            Kind::Effect => &[Kind::Inclination],
            _ => &[],
        }
    }

    pub(crate) fn stands_at_top_level(self) -> bool {
        self == Kind::Var || self.parents().is_empty()
    }

    pub(crate) fn takes_callbacks(self) -> bool {
        matches!(self, Kind::Agent | Kind::Situation | Kind::Plan)
    }

    /// The kinds whose names it may not take, because they stand in the same places of an
    /// expression. It is among them itself.
    pub(crate) fn rivals(self) -> Vec<Kind> {
        use Kind::*;
        match self {
            Let | Param => vec![Let, Param, Var, Emotion],
            Var | Emotion => vec![Let, Param, Var, Signal, Emotion],
            Map | Stairs => vec![Map, Stairs],
            Signal => vec![Var, Signal, Emotion],
            _ => vec![self],
        }
    }

    /// How a declaration of this kind is written.
    pub(crate) fn form(self) -> String {
        let rest = match self.shape() {
            Shape::Value => "NAME = VALUE",
            Shape::Named => "NAME { ... }",
            Shape::Titled => "\"Title\" { ... }",
            Shape::Anonymous => "{ ... }",
            Shape::Bare => "NAME",
        };
        format!("{} {rest}", self.name())
    }

    /// Its name after "a" or "an".
    pub(crate) fn with_article(self) -> String {
        let name = self.name();
        let article = if name.starts_with(['a', 'e', 'i', 'o']) {
            "an"
        } else {
            "a"
        };
        format!("{article} {name}")
    }
}
