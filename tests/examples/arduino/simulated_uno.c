// Runs firmware on simavr's ATmega328P. Standard input goes to its UART, and then come three
// seconds of silence. Prints the time in milliseconds and pins 5 and 6 whenever those change.
#include <simavr/avr_ioport.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_elf.h>
#include <stdio.h>
#include <stdlib.h>

enum { CYCLES_PER_MS = 16000, CYCLES_PER_BYTE = 1500 };

static void run_for(avr_t *avr, avr_cycle_count_t cycles) {
    for (avr_cycle_count_t end = avr->cycle + cycles; avr->cycle < end;) {
        if (avr_run(avr) != cpu_Running) exit(1);
    }
}

static void watch_for(avr_t *avr, int milliseconds) {
    static int shown;
    while (milliseconds--) {
        run_for(avr, CYCLES_PER_MS);
        avr_ioport_state_t port;
        avr_ioctl(avr, AVR_IOCTL_IOPORT_GETSTATE('D'), &port);
        const int pins = port.port >> 5 & 3;
        if (pins != shown) printf("pins %d %d%d\n", (int)(avr->cycle / CYCLES_PER_MS), pins & 1, pins >> 1);
        shown = pins;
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
        avr_raise_irq(uart, byte);
        run_for(avr, CYCLES_PER_BYTE);
        if (byte == '\n') watch_for(avr, 10);
    }
    watch_for(avr, 3000);
    return 0;
}
