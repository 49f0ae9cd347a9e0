//! Regions: polygons with Boolean operations.
//!
//! Corners are whole micrometres on one grid for every region, so shapes that share an edge still
//! share it after any number of operations, at survey coordinates too.

use crate::crossings;
use i_overlay::core::{fill_rule::FillRule, overlay::Overlay, overlay_rule::OverlayRule};
use i_overlay::i_float::int::{angle::Angle, point::IntPoint};
use i_overlay::mesh::int::outline::offset::IntOutlineOffset;
use i_overlay::mesh::int::style::{IntLineJoin, IntOutlineStyle};
use i_overlay::mesh::math::MathMode;
use std::f64::consts::TAU;
use throng_bundle::Map;
use throng_layers::Outline;

/// A point in the author's coordinates.
pub(crate) type Point = [f64; 2];
type Ring = Vec<IntPoint<i64>>;

const PER_METRE: f64 = 1e6;
/// Half the widest crack between united shapes that is taken for a rounding error, in micrometres.
const HALF_SEAM: i64 = 1000;
/// Cracks come from drawn plans. A region with more corners than this was traced from pixels.
const MOST_DRAWN_VERTICES: usize = 50_000;

/// Rings that do not cross, with the inside on their left.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Region {
    rings: Vec<Ring>,
    /// It has too many crossings to be worked out, and so has whatever is made from it.
    is_tangled: bool,
}

fn snap(points: &[Point]) -> Ring {
    points
        .iter()
        .map(|p| {
            IntPoint::new(
                (p[0] * PER_METRE).round() as i64,
                (p[1] * PER_METRE).round() as i64,
            )
        })
        .collect()
}

fn unsnap(p: &IntPoint<i64>) -> Point {
    [p.x as f64 / PER_METRE, p.y as f64 / PER_METRE]
}

const TANGLED: Region = Region {
    rings: Vec::new(),
    is_tangled: true,
};

fn of(rings: Vec<Ring>) -> Region {
    Region {
        rings,
        is_tangled: false,
    }
}

fn overlay(subject: &[Ring], clip: &[Ring], rule: OverlayRule, fill: FillRule) -> Region {
    if crossings::are_too_many(subject.iter().chain(clip)) {
        return TANGLED;
    }
    of(Overlay::from_subj_and_clip(subject, clip)
        .overlay(rule, fill)
        .into_iter()
        .flatten()
        .collect())
}

/// Moves every edge outward by so many micrometres. Corners down to `sharpest` keep their points.
fn offset(rings: &[Ring], by: i64, sharpest: Angle) -> Vec<Ring> {
    let style = IntOutlineStyle::new(by)
        .line_join(IntLineJoin::Miter(sharpest))
        .math(MathMode::Integer);
    rings.outline(&style).map_or_else(
        |_| rings.to_vec(),
        |shapes| shapes.into_iter().flatten().collect(),
    )
}

/// A ring's edges in metres from its first corner, where `f64` has digits to spare.
fn edges(ring: &Ring) -> impl Iterator<Item = (Point, Point)> {
    let local = |p: &IntPoint<i64>| unsnap(&IntPoint::new(p.x - ring[0].x, p.y - ring[0].y));
    ring.iter()
        .map(local)
        .zip(ring.iter().cycle().skip(1).map(local))
}

fn signed_area(ring: &Ring) -> f64 {
    edges(ring)
        .map(|(a, b)| a[0] * b[1] - a[1] * b[0])
        .sum::<f64>()
        / 2.0
}

fn length(ring: &Ring) -> f64 {
    edges(ring)
        .map(|(a, b)| libm::hypot(b[0] - a[0], b[1] - a[1]))
        .sum()
}

impl Region {
    /// From rings that already have the inside on their left and do not cross.
    pub(crate) fn from_clean_rings(rings: impl IntoIterator<Item = Vec<Point>>) -> Region {
        of(rings.into_iter().map(|ring| snap(&ring)).collect())
    }

    /// From rings that have the inside on their left, and may overlap.
    pub(crate) fn from_overlapping_rings(rings: impl IntoIterator<Item = Vec<Point>>) -> Region {
        overlay(
            &Region::from_clean_rings(rings).rings,
            &[],
            OverlayRule::Subject,
            FillRule::Positive,
        )
    }

    /// What a ring encloses, whichever way it runs, and a point where it crosses itself if it does.
    pub(crate) fn polygon(points: &[Point]) -> (Region, Option<Point>) {
        let ring = snap(points);
        let region = overlay(
            std::slice::from_ref(&ring),
            &[],
            OverlayRule::Subject,
            FillRule::NonZero,
        );
        let twisted = (region.area() - signed_area(&ring).abs()).abs() > 1e-3;
        let crossing = twisted.then(|| {
            let given: std::collections::HashSet<_> = ring.iter().map(|p| (p.x, p.y)).collect();
            region
                .rings
                .iter()
                .flatten()
                .find(|p| !given.contains(&(p.x, p.y)))
                .map(unsnap)
        });
        (region, crossing.flatten())
    }

    pub(crate) fn rect([x0, y0]: Point, [x1, y1]: Point) -> Region {
        Region::polygon(&[[x0, y0], [x1, y0], [x1, y1], [x0, y1]]).0
    }

    /// With enough corners to stay within 2 mm of the true circle, up to a radius of 100 m.
    pub(crate) fn circle([x, y]: Point, radius: f64) -> Region {
        let corners = ((TAU * (radius / 0.016).sqrt() / 4.0).ceil() * 4.0).clamp(24.0, 512.0);
        let angles = (0..corners as u32).map(|corner| TAU * f64::from(corner) / corners);
        Region::polygon(
            &angles
                .map(|a| [x + radius * libm::cos(a), y + radius * libm::sin(a)])
                .collect::<Vec<_>>(),
        )
        .0
    }

    /// A band along the points, with square ends and round bends.
    pub(crate) fn path(points: &[Point], width: f64) -> Region {
        let legs = points.windows(2).filter(|leg| leg[0] != leg[1]).map(|leg| {
            let [ax, ay] = leg[0];
            let [bx, by] = leg[1];
            let scale = width / 2.0 / libm::hypot(bx - ax, by - ay);
            let x = (ay - by) * scale;
            let y = (bx - ax) * scale;
            Region::polygon(&[
                [ax - x, ay - y],
                [bx - x, by - y],
                [bx + x, by + y],
                [ax + x, ay + y],
            ])
            .0
        });
        let closed = points.first() == points.last();
        let bends = points[usize::from(!closed)..points.len() - 1]
            .iter()
            .map(|&p| Region::circle(p, width / 2.0));
        Region::union(
            &legs
                .chain(bends)
                .collect::<Vec<_>>()
                .iter()
                .collect::<Vec<_>>(),
        )
    }

    fn all_rings(parts: &[&Region]) -> Vec<Ring> {
        parts
            .iter()
            .flat_map(|part| part.rings.iter().cloned())
            .collect()
    }

    /// Everything in any of the parts. A hairline crack between two parts is closed; a wall within
    /// one part stays, however thin.
    pub(crate) fn union(parts: &[&Region]) -> Region {
        if parts.iter().any(|part| part.is_tangled) {
            return TANGLED;
        }
        let plain = overlay(
            &Region::all_rings(parts),
            &[],
            OverlayRule::Subject,
            FillRule::Positive,
        );
        if parts.len() < 2 || plain.vertices() > MOST_DRAWN_VERTICES {
            return plain;
        }
        let closed = plain.closed();
        if plain.perimeter() - closed.perimeter() < 0.05 {
            return plain;
        }
        let mut thin_walls: Vec<Ring> = parts
            .iter()
            .flat_map(|part| part.closed().minus(&[part]).rings)
            .collect();
        thin_walls.retain(|ring| signed_area(ring).abs() > 2e-6 * length(ring));
        closed.minus(&[&of(thin_walls).minus(&[&plain])])
    }

    pub(crate) fn minus(&self, parts: &[&Region]) -> Region {
        if self.is_tangled || parts.iter().any(|part| part.is_tangled) {
            return TANGLED;
        }
        overlay(
            &self.rings,
            &Region::all_rings(parts),
            OverlayRule::Difference,
            FillRule::Positive,
        )
    }

    pub(crate) fn intersection(&self, other: &Region) -> Region {
        if self.is_tangled || other.is_tangled {
            return TANGLED;
        }
        overlay(
            &self.rings,
            &other.rings,
            OverlayRule::Intersect,
            FillRule::Positive,
        )
    }

    /// With each corner moved by an affine map. One that mirrors turns the rings round.
    pub(crate) fn moved(&self, mirrors: bool, place: impl Fn(Point) -> Point) -> Region {
        if self.is_tangled {
            return TANGLED;
        }
        Region::from_overlapping_rings(self.rings.iter().map(|ring| {
            let mut corners: Vec<Point> = ring.iter().map(unsnap).map(&place).collect();
            if mirrors {
                corners.reverse();
            }
            corners
        }))
    }

    /// With every edge moved outward by so many metres, or inward if they are negative. Corners
    /// stay sharp, but for those under 45 degrees, whose points are cut off.
    pub(crate) fn grown(&self, by: f64) -> Region {
        if self.is_tangled {
            return TANGLED;
        }
        let by = (by * PER_METRE).round() as i64;
        of(offset(&self.rings, by, Angle::from_bits(1 << 29)))
    }

    /// Grown and shrunk again, which fills every crack.
    fn closed(&self) -> Region {
        let sharpest = Angle::from_bits(1 << 25);
        let grown = offset(&self.rings, HALF_SEAM, sharpest);
        of(offset(&grown, -HALF_SEAM, sharpest))
    }

    pub(crate) fn rings(&self) -> Vec<Vec<Point>> {
        self.rings
            .iter()
            .map(|ring| ring.iter().map(unsnap).collect())
            .collect()
    }

    /// Whether another lies wholly within it, judged by points just inside some of the other's
    /// edges.
    pub(crate) fn holds(&self, other: &Region) -> bool {
        let sides = |ring: &'_ Ring| {
            ring.iter()
                .map(unsnap)
                .zip(ring.iter().cycle().skip(1).map(unsnap))
                .collect::<Vec<_>>()
        };
        let own: Vec<(Point, Point)> = self.rings.iter().flat_map(sides).collect();
        let mut probes = other
            .rings
            .iter()
            .flat_map(sides)
            .step_by(other.vertices() / 16 + 1)
            .flat_map(|(a, b)| {
                let inward = 1e-4 / libm::hypot(b[0] - a[0], b[1] - a[1]);
                [0.02, 0.5, 0.98].map(|t| {
                    [
                        a[0] + t * (b[0] - a[0]) - inward * (b[1] - a[1]),
                        a[1] + t * (b[1] - a[1]) + inward * (b[0] - a[0]),
                    ]
                })
            });
        probes.all(|[x, y]| {
            let crosses = |(a, b): &&(Point, Point)| {
                (a[1] > y) != (b[1] > y) && x < a[0] + (b[0] - a[0]) * (y - a[1]) / (b[1] - a[1])
            };
            own.iter().filter(crosses).count() % 2 == 1
        })
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.rings.is_empty() && !self.is_tangled
    }

    pub(crate) fn vertices(&self) -> usize {
        if self.is_tangled {
            usize::MAX
        } else {
            self.rings.iter().map(Vec::len).sum()
        }
    }

    /// In square metres.
    pub(crate) fn area(&self) -> f64 {
        self.rings.iter().map(signed_area).sum()
    }

    fn perimeter(&self) -> f64 {
        self.rings.iter().map(length).sum()
    }

    /// The lower left and upper right corners.
    pub(crate) fn bounds(&self) -> Option<(Point, Point)> {
        let corners = self.rings.iter().flatten().map(unsnap).map(|p| (p, p));
        corners.reduce(|(min, max), (p, _)| {
            (
                [min[0].min(p[0]), min[1].min(p[1])],
                [max[0].max(p[0]), max[1].max(p[1])],
            )
        })
    }

    /// Where it lies, for a message.
    pub(crate) fn extent(&self) -> String {
        self.bounds().map_or("nothing".to_owned(), |(min, max)| {
            format!("{} to {}", describe(min), describe(max))
        })
    }

    pub(crate) fn outline(&self, map: &Map) -> Outline {
        Outline::new(
            self.rings
                .iter()
                .map(|ring| ring.iter().map(|p| map.to_local(unsnap(p))).collect())
                .collect(),
        )
    }
}

/// A point to the centimetre, for a message.
pub(crate) fn describe(p: Point) -> String {
    Map {
        origin: p,
        ..Map::default()
    }
    .describe(throng_layers::Vec2::ZERO)
}
