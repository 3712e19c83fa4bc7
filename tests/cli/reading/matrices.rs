//! The library's matrix, against a plain list of cells.

use orthant::Matrix;

#[test]
fn both_storages_transpose_and_select_alike() {
    let cell = |row: usize, column: usize| ((row * 7 + column * 3) % 5 / 3 * (row + column)) as f64;
    let cells = |rows: &[usize], columns: &[usize]| {
        let row = |&row: &usize| columns.iter().map(move |&column| cell(row, column));
        Vec::from_iter(rows.iter().flat_map(row))
    };
    let (rows, columns, some) = (Vec::from_iter(0..70), Vec::from_iter(0..9), [8, 2, 2, 0]);
    let dense = Matrix::dense(70, 9, cells(&rows, &columns)).unwrap();
    for matrix in [dense.to_sparse(), dense.clone()] {
        let turned = matrix.transpose();
        assert!((0..630).all(|at| turned.get(at % 9, at / 9) == Some(cell(at / 9, at % 9))));
        assert_eq!(
            matrix.select_rows(&some).unwrap().to_vec(),
            cells(&some, &columns)
        );
        assert_eq!(
            matrix.select_columns(&some).unwrap().to_vec(),
            cells(&rows, &some)
        );
        assert_eq!(
            (matrix.to_dense(), matrix.get(70, 0)),
            (dense.clone(), None)
        );
        assert!(matrix.select_rows(&[70]).is_err() && matrix.select_columns(&[9]).is_err());
    }
}

#[test]
fn arrays_that_describe_no_matrix_are_refused() {
    let sparse = |offsets: &[u32], indices: &[u32]| {
        Matrix::sparse(2, 3, offsets.into(), indices.into(), vec![1.0; 2])
    };
    assert_eq!(
        sparse(&[0, 0, 2], &[0, 2]).unwrap().to_vec(),
        [0.0, 0.0, 0.0, 1.0, 0.0, 1.0]
    );
    assert!(sparse(&[0, 0, 2], &[2, 0]).is_err());
    assert!(sparse(&[0, 0, 2], &[0, 3]).is_err());
    assert!(sparse(&[0, 3, 2], &[0, 2]).is_err());
    assert!(sparse(&[0, 2], &[0, 2]).is_err());
    assert!(Matrix::dense(usize::MAX, 2, Vec::new()).is_err());
    assert!(Matrix::from_entries(2, 2, [(2, 0, 1.0)]).is_err());
}
