//! Unmixing through the library.

use orthant::{ErrorKind, Matrix, Precision, Unmix};
use orthant_core::internal::Random;
use orthant_tests::public_data;

#[test]
fn the_public_scenes_reach_their_figures_with_every_seed() {
    let scenes = [
        ("Samson.mat", "Samson_GT.mat", 3, 0.005034, 0.03),
        ("jasperRidge2_R198.mat", "Jasper_GT.mat", 4, 0.008811, 0.115),
    ];
    for (cube, truth, k, objective, angle) in scenes {
        let read = |file: &str, variable: &str| {
            let path = public_data(&format!("hyperspectral/{file}"))?;
            let matrix = orthant::read(format!("{}{variable}", path.display()));
            Some(matrix.unwrap().transpose())
        };
        let (Some(pixels), Some(known)) = (read(cube, ""), read(truth, ":M")) else {
            return;
        };
        for seed in 0..5 {
            let scene = Unmix::new(k).seed(seed).fit(&pixels).unwrap();
            let found = (scene.fit().objective(), scene.mean_angle(&known).unwrap());
            assert!(
                found.0 <= objective + 1e-6 && found.1 <= angle,
                "{cube}, seed {seed}: {found:?}"
            );
        }
    }
}

/// Pixels, spectra and shares. Half of the pixels are pure, and each has some shade and noise.
fn planted(pixels: usize, bands: usize, k: usize) -> [Matrix; 3] {
    let mut random = Random::new(3);
    let mut uniform = move || random.uniform::<f64>();
    let spectra = Vec::from_iter((0..k * bands).map(|_| uniform().powi(2)));
    let (mut cells, mut all_shares) = (Vec::new(), Vec::new());
    for pixel in 0..pixels {
        let mixing = (uniform() - 0.5).max(0.0) * 0.7;
        let mut shares = vec![0.0; k];
        shares[(uniform() * k as f64) as usize] = mixing;
        shares[pixel % k] += 1.0 - mixing;
        let shade = 0.9 + 0.2 * uniform();
        for band in 0..bands {
            let clean: f64 = (0..k).map(|j| shares[j] * spectra[j * bands + band]).sum();
            cells.push(shade * clean + 0.004 * uniform());
        }
        all_shares.extend(shares);
    }
    [(pixels, cells), (k, spectra), (pixels, all_shares)]
        .map(|(rows, cells)| Matrix::dense(rows, cells.len() / rows, cells).unwrap())
}

#[test]
fn a_planted_scene_is_recovered_alike_on_any_threads() {
    let [pixels, spectra, shares] = planted(8000, 40, 8);
    let [one, two] = [1, 2].map(|threads| Unmix::new(8).threads(threads).fit(&pixels).unwrap());
    assert!(one.abundances() == two.abundances() && one.endmembers() == two.endmembers());
    let means = Unmix::new(8).purest(1.0).fit(&pixels).unwrap();
    assert!(means.mean_angle(&spectra).unwrap() > 0.04);
    let single = Unmix::new(8).precision(Precision::F32);
    for scene in [one, single.fit(pixels.to_sparse()).unwrap()] {
        assert!(scene.mean_angle(&spectra).unwrap() < 0.01);
        for (pixel, material) in (0..8000).flat_map(|pixel| (0..8).map(move |j| (pixel, j))) {
            let label = scene.fit().labels()[material].unwrap();
            let found = scene.abundances().get(pixel, label).unwrap();
            assert!((found - shares.get(pixel, material).unwrap()).abs() < 0.02);
        }
    }
}

#[test]
fn the_angle_is_that_of_the_best_matching() {
    let dense = |cells: &[f64]| Matrix::dense(cells.len() / 2, 2, cells.to_vec()).unwrap();
    let scene = Unmix::new(2).fit(dense(&[2.0, 0.0, 0.0, 5.0])).unwrap();
    let eighth = std::f64::consts::FRAC_PI_8;
    for (known, expected) in [
        (&[1.0, 1.0, 9.0, 0.0][..], eighth),
        (&[1.0, 1.0], 2.0 * eighth),
        (&[1.0, 1.0, 0.0, 1.0, 1.0, 0.0], 0.0),
    ] {
        assert!((scene.mean_angle(&dense(known)).unwrap() - expected).abs() < 1e-15);
    }
    assert!(scene.mean_angle(&dense(&[0.0, 0.0])).is_err());
    assert!(scene.mean_angle(&dense(&[1.0, 1.0]).transpose()).is_err());
}

#[test]
fn odd_scenes_have_abundances_that_sum_to_one() {
    let scenes: [&[f64]; 5] = [
        &[2.0; 8],
        &[1.0, 0.0, 1.0, 0.0, 0.0, 3.0, 0.0, 3.0],
        &[1e8, 3e8, 1.0, 2.0, 2.0, 1.0, 1.0, 0.0],
        &[5e-324, 0.0, 1e-320, 1e-321, 0.0, 2e-322, 1e-320, 1e-320],
        &[1e308, 0.0, 1e307, 1e307, 0.0, 1e306, 1e307, 2e307],
    ];
    for (cells, k) in scenes.iter().flat_map(|it| (1..=4).map(move |k| (it, k))) {
        let pixels = Matrix::dense(5, 2, [&[0.0; 2], *cells].concat()).unwrap();
        let scene = Unmix::new(k).fit(&pixels).unwrap();
        for (pixel, shares) in scene.abundances().to_vec().chunks(k).enumerate() {
            let overlaps = |(band, _)| scene.endmembers().transpose().row(band).count() > 0;
            let has_shares =
                scene.fit().labels()[pixel].is_some() || pixels.row(pixel).any(overlaps);
            let error = shares.iter().sum::<f64>() - f64::from(u8::from(has_shares));
            assert!(error.abs() < 1e-12, "{cells:?}, k = {k}: {shares:?}");
        }
        let warnings = scene.fit().warnings().concat();
        assert!(warnings.contains("(1 of 5)") && warnings.contains("more materials") == (k > 2));
    }
}

#[test]
fn bad_settings_are_refused() {
    let [pixels, ..] = planted(100, 4, 2);
    let kind = |unmix: Unmix| unmix.fit(&pixels).unwrap_err().kind();
    assert_eq!(kind(Unmix::new(0)), ErrorKind::Input);
    assert_eq!(kind(Unmix::new(usize::MAX)), ErrorKind::Input);
    assert_eq!(kind(Unmix::new(2).purest(0.0)), ErrorKind::Input);
    assert_eq!(kind(Unmix::new(2).max_memory(4000)), ErrorKind::Limit);
}
