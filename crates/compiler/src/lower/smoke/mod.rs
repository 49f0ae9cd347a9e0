//! The `smoke` declaration.

mod cover;
mod fires;
mod gaps;
mod hazes;

use super::floor::Floors;
use super::tenability;
use crate::check::Checker;
use crate::context::{Checked, all};
use crate::fields::spec::{OFFSET, OWN_MAP, REGION, TEXT, condition, factor, length, number, time};
use crate::fields::{Spec, declaration};
use crate::read::fds::smv;
use crate::region::Region;
use crate::schema::Needs;
use crate::schema::kinds::Kind;
use crate::schema::units::Dimension;
use crate::value::Text;
use cover::Placing;
use fires::WrittenFire;
use hazes::{Reach, WrittenHaze};
use std::rc::Rc;
use throng_bundle::{Bundle, Expr, Haze, MAX_DURATION, MapId, MapSmoke, Smoke, Table, Tenability};
use throng_syntax::Span;

const GAS: Spec<Expr> = factor(0.0, 1.0).allowing(Needs::SHARED);

declaration! {
    /// Smoke from an FDS run, or written by hand. It slows people, limits what they see, and adds
    /// to their dose. Where several meet, the worst value of each quantity holds.
    struct SmokeDecl for Kind::Smoke;

    /// The `.smv` file of an FDS run. Each map takes the slices that are nearest to head height.
    fds: Option<Text> = TEXT.optional(),
    /// What is added to FDS's coordinates to give the script's.
    offset: [f64; 3] = OFFSET.or("(0, 0, 0)"),
    /// The time of the run at which the fire's clock reads 0. It is negative if the fire began
    /// before the run.
    start: f64 = time(-MAX_DURATION, MAX_DURATION).or("0 s"),
    /// Head height above each floor.
    height: f64 = length(0.0, 100.0).or("2 m"),
    /// FDS's `VISIBILITY_FACTOR`, for a run that has visibility and no extinction.
    visibility_factor: f32 = factor(0.1, 100.0).or("3"),
    /// Where smoke written by hand lies, on its map and on the stairs that rise from there. By
    /// default it fills its `map`, or without one every map.
    area: Option<Rc<Region>> = REGION.optional(),
    /// The extinction coefficient.
    extinction: Expr = number(Dimension::EXTINCTION, (0.0, 1e4)).allowing(Needs::SHARED).or("0 /m"),
    /// The temperature.
    temperature: Expr = number(Dimension::TEMPERATURE, (-100.0, 1e4)).allowing(Needs::SHARED).or("20 C"),
    /// Carbon monoxide, by volume.
    co: Expr = GAS.or("0 ppm"),
    /// Carbon dioxide, by volume.
    co2: Expr = GAS.or("0%"),
    /// Oxygen, by volume.
    o2: Expr = GAS.or("20.9%"),
    /// When it is there.
    active as "while": Expr = condition().allowing(Needs::SHARED).or("true"),
    map: Option<MapId> = OWN_MAP,
}

/// The smoke that a script asks for, before it is laid on the maps' cells.
pub(super) struct Request {
    tenability: Tenability,
    hazes: Vec<WrittenHaze>,
    fires: Vec<WrittenFire>,
}

/// `top` is the start of the main script.
pub(super) fn read(checker: &mut Checker, floors: &Floors, top: Span) -> Checked<Request> {
    let tenability = tenability::lower(checker, top);
    let declared: Vec<SmokeDecl> = checker.read_all()?;
    let (computed, declared): (Vec<_>, Vec<_>) =
        declared.into_iter().partition(|smoke| smoke.fds.is_written);
    let fires = all(computed
        .iter()
        .filter_map(|smoke| Some(smoke.fire(checker, smoke.fds.value.as_ref()?))));
    let hazes = all(declared
        .into_iter()
        .map(|smoke| smoke.haze(checker, floors)));
    Ok(Request {
        tenability: tenability?,
        hazes: hazes?,
        fires: fires?,
    })
}

impl SmokeDecl {
    fn fire(&self, checker: &mut Checker, file: &Text) -> Checked<WrittenFire> {
        let values = [
            &self.extinction,
            &self.temperature,
            &self.co,
            &self.co2,
            &self.o2,
            &self.active,
        ];
        let places = [self.area.written(), self.map.written()];
        for by_hand in values
            .map(|value| value.written())
            .into_iter()
            .chain(places)
        {
            checker.at_most_one(&[self.fds.written(), by_hand])?;
        }
        let (case, _) = checker
            .context
            .read_with(&file.text, file.span, smv::read)?;
        Ok(WrittenFire {
            name: self.name.clone(),
            path: checker.context.resolve(&file.text, file.span),
            span: self.fds.span,
            case,
            placing: Placing {
                offset: self.offset.value,
                head_height: self.height.value,
                visibility_factor: self.visibility_factor.value,
            },
            start: self.start.value,
        })
    }

    fn haze(self, checker: &mut Checker, floors: &Floors) -> Checked<WrittenHaze> {
        let of_fds = [
            self.offset.written(),
            self.start.written(),
            self.height.written(),
            self.visibility_factor.written(),
        ];
        checker.only_with(&self.fds, &of_fds)?;
        let values = [
            &self.extinction,
            &self.temperature,
            &self.co,
            &self.co2,
            &self.o2,
        ];
        if !values.iter().any(|value| value.is_written) {
            let message = format!("smoke `{}` says nothing of what it holds", self.name);
            let hint = "add `fds: \"fire/model.smv\"`, or values such as `extinction: 1 /m`";
            return checker.fail(self.span, message, hint);
        }
        let reach = match (self.area.value, self.map.value) {
            (Some(area), _) => {
                let map = self.map.or_first();
                let what = format!("smoke `{}`", self.name);
                floors[map].walkable_part(checker, &area, self.area.span, &what)?;
                Reach::Area { map, area }
            }
            (None, Some(map)) => Reach::Map(map),
            (None, None) => Reach::Everywhere,
        };
        let haze = Haze {
            name: self.name,
            active: self.active.value,
            extinction: self.extinction.value,
            temperature: self.temperature.value,
            co: self.co.value,
            co2: self.co2.value,
            o2: self.o2.value,
        };
        Ok(WrittenHaze {
            haze,
            reach,
            span: self.span,
        })
    }
}

impl Request {
    /// Gives the bundle its smoke, if there is any. Its terrains must be baked.
    pub(super) fn bake(self, checker: &mut Checker, bundle: &mut Bundle) -> Checked<()> {
        if self.hazes.is_empty() && self.fires.is_empty() {
            return Ok(());
        }
        let mut smoke = Smoke {
            tenability: self.tenability,
            hazes: Table::new(),
            blends: vec![Vec::new()],
            fires: Table::new(),
            patches: Table::new(),
            maps: vec![MapSmoke::default(); bundle.terrains.len()].into(),
        };
        hazes::bake(checker, self.hazes, bundle, &mut smoke)?;
        all(self
            .fires
            .iter()
            .map(|fire| fire.bake(checker, bundle, &mut smoke)))?;
        bundle.scenario.smoke = Some(smoke);
        Ok(())
    }
}
