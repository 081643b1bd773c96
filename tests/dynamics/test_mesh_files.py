import numpy as np
import pytest
import trimesh

from dynamics import Box, InputError, Mesh

BOX = trimesh.creation.box((1, 1.5, 2)).apply_translation((0.25, 0, 0))
TEXTS = {
    "a.stl": BOX.export(file_type="stl_ascii"),
    "a.obj": "mtllib absent.mtl\nusemtl foil\n" + BOX.export(file_type="obj"),
    "a.ply": BOX.export(file_type="ply", encoding="ascii").decode(),
}
BINARIES = {"b.stl": BOX.export(file_type="stl"), "b.ply": BOX.export(file_type="ply")}
L_SHAPE = ["2 0 0", "2 1 0", "1 1 0", "1 2 0", "0 2 0", "0 0 0"]


@pytest.fixture
def read(tmp_path):
    def write_and_read(name, content, unit=None):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return Mesh.from_file(tmp_path / name, unit)

    return write_and_read


def assert_is_the_box(mesh):
    assert mesh.centroid_m == pytest.approx((0.25, 0, 0))
    assert mesh.inertia_per_kg_m2 == pytest.approx(Box((1, 1.5, 2)).inertia_per_kg_m2)


@pytest.mark.parametrize("name", TEXTS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_text_as_editors_save_it(name, encoding, read):
    assert_is_the_box(read(name, TEXTS[name].encode(encoding)))
    shouted = TEXTS[name].upper().replace(" ", "\t").replace("\n", " \r\n\r\n  ")
    assert_is_the_box(read(f"é {name.upper()}", shouted.encode(encoding)))


def test_binary_files(read):
    for name, content in BINARIES.items():
        assert_is_the_box(read(name, content))
    assert_is_the_box(read("b.stl", b"solid facet" + BINARIES["b.stl"][11:] + b"\0\0"))


def test_obj_faces_that_count_back(read):
    mesh = read("a.obj", "".join(f"v 0 0 {z}\nv 1 0 {z}\nv 0 1 {z}\nf -3/1 -2/1 \\\n-1/1\n" for z in (0, 4)))
    assert mesh.centroid_m == pytest.approx((1 / 3, 1 / 3, 2))


def test_a_concave_polygon_keeps_its_notch(read):
    obj = "".join(f"v {corner}\n" for corner in L_SHAPE) + "f 1 2 3 4 5 6"
    ply = ["ply", "format ascii 1.0", "element vertex 6", *(f"property float {axis}" for axis in "xyz")]
    ply += [
        "element face 1",
        "property list uchar int vertex_indices",
        "end_header",
        *L_SHAPE,
        "6 0 1 2 3 4 5",
    ]
    for mesh in (read("l.obj", obj), read("l.ply", "\n".join(ply))):
        assert trimesh.Trimesh(*mesh.triangles()).area == pytest.approx(3)


def test_millimetres(read):
    content = BOX.copy().apply_scale(1000).export(file_type="stl")
    assert_is_the_box(read("a.stl", content, "MM"))
    for unit in (None, "m"):
        with pytest.raises(InputError, match=r'2,000 m across.*millimetres.*"mm"'):
            read("a.stl", content, unit)
    with pytest.raises(InputError, match="one of m, cm, mm, in, ft"):
        read("a.stl", content, "yard")


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.stl", "", "is empty"),
        ("a.step", "ISO-10303", "must end in .stl"),
        ("a.stl", "solid a\nendsolid a", "holds no faces"),
        ("a.stl", bytes(84), "holds no faces"),
        ("a.obj", "v 0 0 0", "holds no faces"),
        ("a.obj", bytes(range(256)), "not text"),
        ("a.obj", "v 0 0 0\nv 1,5 0 0", "line 2.*decimal point"),
        ("a.obj", "v 0 0 0\nv 1 0 nan\nv 0 1 0\nf 1 2 3", "NaN"),
        ("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 4", "beyond the 3"),
        ("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2", "line 4"),
        ("a.ply", "not a mesh", "not PLY"),
        ("a.ply", TEXTS["a.ply"].replace("0.75", "0,75"), "decimal point"),
        ("a.ply", TEXTS["a.ply"][:-17], "cut short"),
        ("a.ply", TEXTS["a.ply"][:-3], "corrupt"),
        ("a.stl", TEXTS["a.stl"][:-30], "cut short"),
        *((name, content[:-20], "cut short") for name, content in BINARIES.items()),
    ],
    ids=lambda value: str(value)[:12],
)
def test_bad_files_name_the_cause(name, content, message, read):
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        read(name, content)


def test_cloudsat_matches_trimesh(public_files):
    ours = trimesh.Trimesh(*Mesh.from_file(public_files / "cloudsat.obj").triangles())
    theirs = trimesh.load_mesh(public_files / "cloudsat.obj", skip_materials=True)
    assert ours.area == pytest.approx(theirs.area, rel=1e-3)
    assert np.allclose(ours.bounds, theirs.bounds)
