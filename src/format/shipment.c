#include "format/descriptor.h"

void shipment_note(struct shipment *shipment, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *note = text_vformat(shipment->arena, format, arguments);
    va_end(arguments);
    LIST_PUSH(shipment->arena, shipment->notes, note);
}

const struct target *shipment_target(const struct shipment *shipment, enum target_role role)
{
    for (size_t i = 0; i < shipment->targets.count; i++)
        if (shipment->targets.items[i]->role == role)
            return shipment->targets.items[i];
    return NULL;
}
