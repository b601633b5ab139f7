import pytest

from urbanpv_core.io.buildings.street_names import street_name


@pytest.mark.parametrize(
    ("filed", "written"),
    [
        ("CL PELOTA DE LA", "Calle de la Pelota"),
        ("CL SEGRIA, DEL", "Calle del Segria"),
        ("CL EMPORDA DE L'", "Calle de l'Emporda"),
        ("DS FOU LA", "Diseminado la Fou"),
        ("DS DISEMINATS", "Diseminats"),
        ("RU XULIAN MAGARIÑOS", "Rúa Xulian Magariños"),
        ("PL POLIGONO 06", "Polígono 6"),
        ("CL CARRER NOU", "Carrer Nou"),
        ("CL MASIA", "Calle Masia"),
        ("CL JAUME I", "Calle Jaume I"),
        ("AV ALFONSO XIII", "Avenida Alfonso XIII"),
        ("CL SANTS ABDO I SENEN", "Calle Sants Abdo i Senen"),
        ("PZ DR FLEMING", "Plaza Doctor Fleming"),
        ("CR GENERAL DEL SUR (ZARZA) (ZARZA LA)", "Carretera General del Sur (La Zarza)"),
    ],
)
def test_a_street_reads_as_people_write_it(filed, written):
    assert street_name(filed) == written
