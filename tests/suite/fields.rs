//! Clearance and distance layers against exact geometry.

use crate::oracle::Plan;
use crate::plans::{random_plan, random_rings};
use crate::support::{Folder, Random, figure, scenario};

#[test]
fn distances_are_within_two_percent_of_exact_shortest_paths() {
    let mut count = 0;
    for (seed, cell) in (1..=6).zip([0.1, 0.2, 0.25].into_iter().cycle()) {
        let mut random = Random::new(seed);
        let (plan, map) = random_plan(&mut random);
        let errors = plan.field_errors(&format!("{map}, cell: {cell}"), &mut random, 30);
        assert!(
            errors.iter().all(|&error| error < 0.02),
            "seed {seed}: {errors:?}"
        );
        count += errors.len();
    }
    assert!(count > 80);
}

#[test]
fn the_clearance_layer_is_exact_at_cell_centres() {
    use throng_layers::{Grid, Outline, Terrain, Vec2};
    let mut rings = random_rings(&mut Random::new(7));
    let plan = Plan::new(&[rings.clone()]);
    rings[1..].iter_mut().for_each(|hole| hole.reverse());
    let rings = rings.iter().map(|ring| {
        ring.iter()
            .map(|p| Vec2::new(p[0] as f32, p[1] as f32))
            .collect()
    });
    let outline = Outline::new(rings.collect());
    let terrain = Terrain::bake(outline.clone(), Grid::covering(&outline, 0.1));
    for cell in terrain.grid.cells_in(outline.bounds()) {
        let centre = [terrain.grid.centre(cell).x, terrain.grid.centre(cell).y].map(f64::from);
        let exact = if plan.contains(centre) {
            plan.clearance(centre).min(4.0)
        } else {
            0.0
        };
        let baked = f64::from(terrain.clearance_of(terrain.grid.index(cell)));
        assert!(
            (baked - exact).abs() < 1.1e-3,
            "{baked} for {exact} at {centre:?}"
        );
    }
}

/// Two rooms joined by a gap beside the spawn, and by a detour 10 m north.
fn two_ways(at: f64, gap: f64, cell: f64) -> String {
    format!(
        "map m {{ walkable: rect(0, 0, 10, 14) - rect(5, 0, 5.1, {at}) - rect(5, {at} + {gap}, 5.1, 12), cell: {cell} }}
         goal g {{ area: rect(9, 0, 10, 4) }}
         measure gap {{ line: line((5.05, 0), (5.05, 5)) }}\n"
    )
}

#[test]
fn a_gap_is_open_exactly_when_a_body_fits_whatever_the_cell_size() {
    for (cell, at) in [0.05, 0.1, 0.2, 0.25]
        .into_iter()
        .flat_map(|cell| [2.0, 2.03, 2.08, 2.14, 2.21].map(|at| (cell, at)))
    {
        for (gap, open) in [(0.34, false), (0.38, true)] {
            let scenario = scenario(
                &(two_ways(at, gap, cell)
                    + "scenario { routing: shortest }
                       spawn { count: 10, area: rect(0, 0, 4.9, 4), goal: g }"),
            );
            let summary = scenario.start().unwrap().run();
            assert_eq!(
                figure(&summary, "agents.left"),
                10.0,
                "{gap} m at {at}, cells of {cell} m"
            );
            assert_eq!(
                figure(&summary, "measures.gap.crossings"),
                if open { 10.0 } else { 0.0 },
                "{gap} m at {at}, cells of {cell} m"
            );
            assert_eq!(scenario.warnings().len(), usize::from(!open));
        }
    }
}

#[test]
fn a_wide_body_goes_round_while_narrow_ones_go_through() {
    let crowd = "agent walker {}\nagent wheelchair { radius: 0.4 }
                 spawn { agent: walker, count: 5, area: rect(0, 0, 4, 4), goal: g }
                 spawn { agent: wheelchair, count: 2, area: rect(0, 0, 4, 4), goal: g }";
    let summary = scenario(&(two_ways(2.0, 0.7, 0.1) + crowd))
        .start()
        .unwrap()
        .run();
    assert_eq!(
        [
            figure(&summary, "agents.left"),
            figure(&summary, "measures.gap.crossings")
        ],
        [7.0, 5.0]
    );
}

#[test]
fn survey_coordinates_come_back_as_written() {
    let folder = Folder::with(
        "let x = 395131.25; let y = 5268347.5
         map m { walkable: rect(x, y, x + 30, y + 4) }
         goal g { area: rect(x + 29, y, x + 30, y + 4) }
         spawn { at: [(x + 1.001, y + 2.002)], goal: g }",
    );
    let probe = folder.probe("s.throng", [395_140.25, 5_268_348.3]);
    assert_eq!([&probe["distance"]["g"], &probe["clearance"]], [20.0, 0.8]);
    folder.throng("run s.throng -o out --export csv").ends(0);
    assert!(
        folder
            .text("out/trajectories.csv")
            .starts_with("id,time,x,y,map\n1,0,395132.251,5268349.502,m\n")
    );
}

#[test]
fn a_sparse_site_costs_only_its_walkable_area() {
    // Three kilometres square would be 900 million cells.
    let folder = Folder::with(
        "map m { walkable: path([(0, 0), (3000, 0), (3000, 3000)], width: 2 m) }\ngoal g { area: circle(3000, 3000, 1) }",
    );
    let distance = folder.probe("s.throng", [1.0, 0.0])["distance"]["g"]
        .as_f64()
        .unwrap();
    assert!((distance / 5996.0 - 1.0).abs() < 0.002, "{distance}");
}
