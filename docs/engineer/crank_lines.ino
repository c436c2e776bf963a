// A crank sensor of the kind `lines`, with PJRC's Encoder library and both channels on interrupt pins.
// It has not been run on a board.
#include <Encoder.h>

Encoder crank(2, 3);
uint32_t due = 0;

void setup() { Serial.begin(115200); }

void loop() {
  uint32_t now = micros();
  if (now - due < 8000) return;  // 125 Hz; the subtraction survives the clock's wrap
  due = now;
  long count = crank.read();
  Serial.print(now);
  Serial.print(' ');
  Serial.println(count);
}
