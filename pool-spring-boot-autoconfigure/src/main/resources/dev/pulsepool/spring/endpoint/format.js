'use strict';

const number = (value) => value.toLocaleString('en-US');

const clock = (time) => new Date(time).toLocaleTimeString([], { hourCycle: 'h23' });

function duration(ms) {
  if (ms < 10) return `${ms.toFixed(2)} ms`;
  if (ms < 1000) return `${Math.round(ms)} ms`;
  if (ms < 120e3) return `${(ms / 1e3).toFixed(1)} s`;
  if (ms < 7200e3) return `${Math.floor(ms / 60e3)} min`;
  return `${(ms / 3600e3).toFixed(1)} h`;
}

