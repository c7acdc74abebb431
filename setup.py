"""What pyproject.toml cannot say: two folders of the checkout's top level are installed inside `engine`."""

from setuptools import find_packages, setup

SHIPPED = {"engine.shipped.resources": "resources", "engine.shipped.docs": "docs"}

setup(
    packages=[*find_packages(include=["engine*", "gui*", "fractile*"]), *SHIPPED],
    package_dir=SHIPPED,
    package_data={**{name: ["**/*"] for name in SHIPPED}, "engine": ["py.typed"], "fractile": ["py.typed"]},
    include_package_data=False,
)
