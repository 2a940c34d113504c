//! Products and templates that real offices wrote.

use crate::harness::{
    Sandbox, in_repository,
    sample::{self, NOW},
};

fn shared(path: &str) -> String {
    format!("'{}'", in_repository(&format!("../shared/data/{path}")).display())
}

#[test]
#[ignore = "needs ../shared"]
fn check_names_the_faults_of_real_products_and_passes_sound_ones() {
    let sandbox = Sandbox::new();
    let check = |path: &str| {
        sandbox.freshet("").run(&format!("check {}", shared(&format!("products/{path}"))))
    };
    check("single/FLSRAH.txt").expect(3, "FLSRAH.txt:4: conflict[R21]");
    check("single/FLSSEW_vtec1970.txt").expect(3, "conflict[R26]");
    check("single/FLWMKX_ROU.txt").expect(3, "error[R48]");
    check("meg-2024").expect(0, "Checked 3 files: 0 errors");
}

#[test]
#[ignore = "needs ../shared"]
fn a_real_riverpro_folder_imports_with_its_faults_reported_and_leaves_stock_wording_alone() {
    let sandbox = Sandbox::new();
    let freshet = sandbox.at(NOW);
    sample::set_up(&sandbox, &freshet, 1);
    let stock = freshet.ok("draft --dry-run");

    let import = freshet.run(&format!("office import {}", shared("riverpro")));
    import.expect(0, "did you mean <ObsStg>?");
    assert_eq!(import.stdout.matches("Added ").count(), 6);
    assert_eq!(freshet.ok("draft --dry-run"), stock);
}
