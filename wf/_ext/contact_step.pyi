from wf._ext.contacts import Contacts
from wf._ext.polygon_step import PolygonStepper

class ContactStepper:
    stepper: PolygonStepper
    contacts: Contacts
    blocking: bool
    tolerance: float
    def __init__(
        self, stepper: PolygonStepper, contacts: Contacts, blocking: bool, tolerance: float
    ) -> None: ...
