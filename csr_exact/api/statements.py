"""Check the statements of the paper."""

from csr_exact.experiments.paper import check_paper
from csr_exact.rule.eating import Progress
from csr_exact.views.statements import CheckedStatement


def check_statements(progress: Progress | None = None) -> list[CheckedStatement]:
    return [
        CheckedStatement(own.key, own.place, own.text, check.held, check.domain, check.certificate)
        for own, check in check_paper(progress)
    ]
