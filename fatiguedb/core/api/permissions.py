from rest_framework.permissions import SAFE_METHODS, BasePermission
from rest_framework.request import Request

from fatiguedb.core.access import may
from fatiguedb.core.models import Role


class HasRole(BasePermission):
    """Viewers read and technicians write, unless the view's `write_role` asks for more."""

    def has_permission(self, request: Request, view: object) -> bool:
        if request.auth and not request.user.is_authenticated:
            self.message = "A machine's token reaches only /api/v1/bench/."
            return False
        reads = request.method in SAFE_METHODS
        role = Role.VIEWER if reads else getattr(view, "write_role", Role.TECHNICIAN)
        self.message = f"This needs the {role} role."
        return may(request.user, role)
