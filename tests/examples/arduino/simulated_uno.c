// Runs firmware on simavr's ATmega328P. Standard input goes to its UART, where a zero byte is a
// pause of 100 ms. Prints the time in milliseconds whenever the wheels' powers or the lamp change.
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_elf.h>
#include <stdio.h>
#include <stdlib.h>

enum { CYCLES_PER_MS = 16000, CYCLES_PER_BYTE = 1500 };
enum { PORTB = 0x25, PORTD = 0x2B, TCCR0A = 0x44, OCR0A = 0x47, OCR0B = 0x48 };
enum { TCCR1A = 0x80, OCR1A = 0x88, OCR1B = 0x8A };

static void run_for(avr_t *avr, avr_cycle_count_t cycles) {
    for (avr_cycle_count_t end = avr->cycle + cycles; avr->cycle < end;) {
        if (avr_run(avr) != cpu_Running) exit(1);
    }
}

// From 0 to 255: the timer's compare value while the timer has the pin, or else the pin's level.
static int duty(avr_t *avr, int control, int connected_bit, int compare, int port, int port_bit) {
    if (avr->data[control] >> connected_bit & 1) return avr->data[compare];
    return 255 * (avr->data[port] >> port_bit & 1);
}

static void watch_for(avr_t *avr, int milliseconds) {
    static int shown_left, shown_right, shown_lamp;
    while (milliseconds--) {
        run_for(avr, CYCLES_PER_MS);
        const int now_ms = avr->cycle / CYCLES_PER_MS;
        // Pins 5 and 9, 6 and 10, and 13.
        const int left = duty(avr, TCCR0A, 5, OCR0B, PORTD, 5) - duty(avr, TCCR1A, 7, OCR1A, PORTB, 1);
        const int right = duty(avr, TCCR0A, 7, OCR0A, PORTD, 6) - duty(avr, TCCR1A, 5, OCR1B, PORTB, 2);
        const int lamp = avr->data[PORTB] >> 5 & 1;
        // The pins are set one after the other, so only what has stood for a millisecond counts.
        static int last_left, last_right;
        const int steady = left == last_left && right == last_right;
        last_left = left, last_right = right;
        if (steady && (left != shown_left || right != shown_right)) {
            printf("wheels %d %d %d\n", now_ms, shown_left = left, shown_right = right);
        }
        if (lamp != shown_lamp) printf("lamp %d %d\n", now_ms, shown_lamp = lamp);
    }
}

int main(int argc, char **argv) {
    static elf_firmware_t firmware;
    avr_t *avr = avr_make_mcu_by_name("atmega328p");
    if (argc != 2 || !avr || elf_read_firmware(argv[1], &firmware)) return 1;
    avr_init(avr);
    firmware.frequency = 1000 * CYCLES_PER_MS;
    avr_load_firmware(avr, &firmware);
    avr_irq_t *uart = avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_INPUT);
    watch_for(avr, 5);
    for (int byte; (byte = getchar()) != EOF;) {
        if (byte == 0) {
            watch_for(avr, 100);
            continue;
        }
        avr_raise_irq(uart, byte);
        run_for(avr, CYCLES_PER_BYTE);
        if (byte == '\n') watch_for(avr, 40);
    }
    return 0;
}
