"""The conformance kit. In a plugin's tests::

    from almucantar.testing import conformance

    test_conformance = conformance("my-method")

The cases come from the method's ``trials``. ``python -m almucantar.testing`` measures the coverage of every method.
"""

from almucantar.testing.checks import CHECKS, check_method, conformance
from almucantar.testing.coverage import Coverage, measure_coverage
from almucantar.testing.subject import ConformanceError

__all__ = ["CHECKS", "ConformanceError", "Coverage", "check_method", "conformance", "measure_coverage"]
