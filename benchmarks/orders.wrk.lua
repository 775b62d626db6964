-- For wrk: each request is a new order, from one of 100,000 users on one of 100,000 devices, stamped now.
local head = 'POST /v1/events HTTP/1.1\r\nHost: weir\r\nAuthorization: Bearer benchmark\r\nContent-Type: application/json\r\nContent-Length: '
local run, sent = os.time(), 0
math.randomseed(run)

function request()
  sent = sent + 1
  local body = string.format('{"order_id":"o_%d%012d","user_id":"u_%012d","device_id":"d_%012d","timestamp":%d}',
    run, sent, math.random(100000), math.random(100000), os.time())
  return head .. #body .. '\r\n\r\n' .. body
end
